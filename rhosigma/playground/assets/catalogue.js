// The site's languages, features and examples. An instructor may build again at any time, so it is never taken stale.

export async function catalogueText() {
  const response = await fetch(new URL('catalogue.json', import.meta.url), { cache: 'no-cache' });
  if (!response.ok) throw new Error(`${response.url} gave ${response.status}`);
  return response.text();
}
