// Making and finding elements. Text is only ever appended as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const button = (label, onclick, className = '') => element('button', { type: 'button', className, onclick }, label);

// A button that is really disabled drops the focus.
export const enable = (node, enabled) => node.setAttribute('aria-disabled', !enabled);

export const option = (value, label = value, title = '') => element('option', { value, title }, label);

export const group = (label, options) => (options.length ? [element('optgroup', { label }, ...options)] : []);

// A value from an address may be none of the options. It is shown all the same, and Python says what is wrong.
export function fill(select, options, value) {
  select.replaceChildren(...options);
  if (![...select.options].some((one) => one.value === value)) select.append(option(value));
  select.value = value;
}
