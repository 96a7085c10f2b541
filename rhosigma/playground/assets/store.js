// The playground's state. The address holds it, and Back undoes a choice.

import { BLANK, hashOf, stateOf } from './address.js';

const allowed = new Set(['']); // the Python that the reader has written, or has asked to run
const listeners = [];
let opening = {};

export let state = BLANK;

export const isHeld = () => !allowed.has(state.python);

// The state as Python is told it. This is the only way by which `python` reaches the worker.
export function choice() {
  const { view, ...told } = state;
  return isHeld() ? { ...told, python: '' } : told;
}

// `listener` is told which keys have changed, and how: by `typing`, by a `choice`, or by the `address`.
export const listen = (listener) => listeners.push(listener);

function become(next, how) {
  const keys = Object.keys(next).filter((key) => next[key] !== state[key] || how === 'address');
  state = next;
  for (const listener of listeners) listener(new Set(keys), how);
}

export function choose(changes) {
  save();
  history.pushState(null, '', hashOf({ ...state, ...changes }));
  become({ ...state, ...changes }, 'choice');
}

export function type(changes, { isAllowed = false } = {}) {
  if (isAllowed) allowed.add(changes.python);
  become({ ...state, ...changes }, 'typing');
}

// Browsers refuse to change an address at every key.
export const save = () => history.replaceState(null, '', hashOf(state));

export function allow() {
  allowed.add(state.python);
  for (const listener of listeners) listener(new Set(['python']), 'choice');
}

function follow() {
  const linked = stateOf(location.hash);
  const isOpening = !('program' in linked) && (!linked.lang || linked.lang === opening.lang);
  const view = allowed.has(linked.python ?? '') ? '' : 'rule';
  become({ ...BLANK, view, ...(isOpening && opening), ...linked, lang: linked.lang || opening.lang }, 'address');
}

export function open(first) {
  opening = first;
  addEventListener('popstate', follow);
  follow();
}
