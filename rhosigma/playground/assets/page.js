// The playground: what each change of the state makes it run and draw.

import { catalogueText } from './catalogue.js';
import { byId } from './dom.js';
import { Editor } from './editor.js';
import { programMode } from './highlighting.js';
import { Pickers } from './pickers.js';
import { python } from './python.js';
import { drawRule, ruleEditor, ruleInView } from './rule.js';
import { Runner, watchPython, whenPaused } from './runner.js';
import { choice, choose, isHeld, listen, open, save, state, type } from './store.js';
import { drawTabs, view } from './tabs.js';
import { forgetVerdicts } from './verdicts.js';

const OF_THE_RULES = ['lang', 'variant', 'judgment', 'rule', 'python'];
const OF_THE_RUN = [...OF_THE_RULES, 'program', 'fuel', 'memory'];

const catalogue = JSON.parse(await catalogueText());
const afterPause = whenPaused();
const pending = new Set(); // the keys that have changed since the last refresh

const runner = new Runner(byId('program'), byId('view'), { onEdit: (program) => type({ program }), onRun: run });
const other = new Editor(byId('other'), {
  name: 'other',
  label: 'The second program',
  onEdit: (text) => type({ other: text }),
  onRun: compare,
});
const pickers = new Pickers(catalogue, (offers) => {
  runner.editor.mode = other.mode = programMode(offers);
  if (view() === 'rule') drawView();
});

const markRule = (reply) => reply?.problem && ruleEditor.mark(reply.marks);

function run() {
  pending.add('program');
  refresh();
}

async function compare() {
  refresh();
  const reply = await runner.fill('equiv', choice());
  if (reply) other.mark(reply.marks);
}

// Z3 is large, so `equiv` waits to be asked, or for a link to it.
async function drawView(isLinked = false) {
  if (view() === 'equiv') return isLinked && state.other ? compare() : runner.fill(null);
  if (view() === 'grammar') return runner.fill('grammar', choice());
  if (view() !== 'rule') return runner.draw(view(), choice());
  drawRule(pickers.offers);
  const isReady = !isHeld() && (ruleInView() || state.python);
  markRule(await runner.fill(isReady && 'typeset', { ...choice(), rule: ruleInView() }));
}

function refresh(isLinked = false) {
  afterPause(null);
  if (!pending.size) return;
  const isAnotherRun = OF_THE_RUN.some((key) => pending.has(key));
  pending.clear();
  if (!isLinked) save();
  if (isAnotherRun && !byId('verdicts').hasChildNodes()) ruleEditor.mark([]);
  if (isAnotherRun) runner.run(choice()).then(markRule);
  pickers.update();
  drawView(isLinked);
}

listen((keys, how) => {
  for (const key of keys) pending.add(key);
  if (OF_THE_RULES.some((key) => keys.has(key))) forgetVerdicts();
  if (OF_THE_RUN.some((key) => keys.has(key))) runner.outdate();
  else if (keys.has('other')) runner.fill(null);
  if (how === 'address') runner.result.show({});
  runner.editor.text = state.program;
  other.text = state.other;
  drawTabs();
  byId('held').hidden = !isHeld();
  if (how === 'typing') afterPause(refresh);
  else refresh(how === 'address');
});

Object.assign(runner.result.outcome, { id: 'outcome' });
Object.assign(runner.result.output, { id: 'output' });
byId('result').append(runner.result.box);
for (const stop of document.querySelectorAll('.pg-stop')) watchPython(stop, stop.nextElementSibling);
addEventListener('keydown', (event) => event.key === 'Escape' && !event.defaultPrevented && python.isBusy && python.stop());
byId('run').onclick = run;
byId('compare').onclick = compare;
byId('read').onclick = () => {
  choose({ view: 'rule' });
  ruleEditor.view.focus();
};
byId('share').onclick = async ({ target }) => {
  save();
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  target.textContent = copied ? 'Copied' : 'Copy the address bar';
  setTimeout(() => (target.textContent = 'Copy link'), 2500);
};
byId('needs').remove();
document.querySelector('main').hidden = false;
open(catalogue.opening);
