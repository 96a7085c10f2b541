// The editor of rules. The state has `python` only while the text is not that of the rule as it stands.

import { byId, enable, fill, option } from './dom.js';
import { Editor } from './editor.js';
import { pythonMode } from './highlighting.js';
import { python } from './python.js';
import { allow, choice, choose, isHeld, state, type } from './store.js';
import { check } from './verdicts.js';

const FIRST_CHOICES = ['diff', 'setbox', 'set', 'assign'];

let rules = [];
let original = { key: '', text: null };
let isOwn = true; // to type in a link's Python, or to undo back to it, is not to ask for it to be run

export const ruleEditor = new Editor(byId('python'), {
  name: 'python',
  label: 'The rule, in Python',
  mode: pythonMode,
  onEdit: (text) => type({ rule: ruleInView(), python: text === original.text ? '' : text || '\n' }, { isAllowed: isOwn }),
  onRun: checkRule,
});

// A whole language file needs no rule to be chosen.
export function ruleInView() {
  return state.rule || (state.python ? '' : (FIRST_CHOICES.find((name) => rules.includes(name)) ?? rules[0] ?? ''));
}

function checkRule() {
  if (isHeld()) byId('allow').focus();
  else if (ruleInView() || state.python) check({ ...choice(), rule: ruleInView() }, ruleEditor);
}

function put(text) {
  if (text === ruleEditor.text) return;
  ruleEditor.startOver(text);
  isOwn = !isHeld();
}

export async function drawRule(offers) {
  rules = offers.rules;
  const rule = ruleInView();
  fill(byId('rule'), rules.map((name) => option(name)), rule);
  byId('asking').hidden = !isHeld();
  enable(byId('check'), !isHeld());
  enable(byId('reset'), Boolean(state.python));
  const { lang, variant } = state;
  const key = JSON.stringify([lang, variant, rule]);
  if (rule && key !== original.key) {
    original = { key, text: null };
    put(state.python);
    const reply = await python.ask('source', { ask: 'source', lang, variant, rule }, { quiet: true });
    if (!reply || original.key !== key) return;
    original = { key: reply.stopped ? '' : key, text: reply.source ?? `# ${reply.problem}\n` };
  }
  put(state.python || (rule && original.text) || '');
}

byId('rule').onchange = ({ target }) => choose({ rule: target.value, python: '' });
byId('reset').onclick = () => state.python && choose({ python: '' });
byId('check').onclick = checkRule;
byId('allow').onclick = () => {
  isOwn = true;
  allow();
  byId('check').focus();
};
