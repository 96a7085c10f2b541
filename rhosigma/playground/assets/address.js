// The page's state, as the part of an address after the #.

const KEYS = 'lang variant judgment program view other interleave sequential rule python notation fuel memory bound calls depth'.split(' ');

export const BLANK = Object.fromEntries(KEYS.map((key) => [key, '']));

// A + is a plus, as in iref+print; and a % that starts no escape is itself, as in a comment.
function decoded(text) {
  const bytes = (run) => Uint8Array.from(run.slice(1).split('%'), (digits) => parseInt(digits, 16));
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => new TextDecoder().decode(bytes(run)));
}

// Mail and Markdown take a bracket or a full stop for the end of a link.
function encoded(text) {
  const escape = (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[()!'*]|\.$/g, escape);
}

// Only the keys that it has.
export function stateOf(hash) {
  const pairs = hash.replace(/^#/, '').split('&').map((pair) => pair.match(/^([^=]*)=?(.*)$/s).slice(1));
  const known = pairs.filter(([key]) => KEYS.includes(key));
  return Object.fromEntries(known.map(([key, text]) => [key, decoded(text).replace(/\r\n?/g, '\n')]));
}

export function hashOf(state) {
  const kept = KEYS.filter((key) => state[key] || key === 'program');
  return `#${kept.map((key) => `${key}=${encoded(state[key] ?? '')}`).join('&')}`;
}
