// A block of notes, as an editor with its result. It stands in for the block until it is closed.

import { BLANK, hashOf } from './address.js';
import { button, element } from './dom.js';
import { Editor } from './editor.js';
import { programMode } from './highlighting.js';
import { python } from './python.js';
import { Runner, watchPython, whenPaused } from './runner.js';

const editorBox = () => element('div', { className: 'pg-editor' });

export function liveBlock(written, block, onClose) {
  const state = { ...BLANK, ...written };
  const isEquiv = state.view === 'equiv';
  const [first, second, view] = [editorBox(), editorBox(), element('div', { className: 'pg-view' })];
  const afterPause = whenPaused();
  const edit = (key) => (text) => {
    state[key] = text;
    runner.outdate();
    afterPause(run);
  };
  const runner = new Runner(first, view, { onEdit: edit('program'), onRun: run });
  const other = new Editor(second, { name: 'other', label: 'The second program', onEdit: edit('other'), onRun: run });
  const link = element('a', { className: 'pg-soft' }, 'Open in the playground');
  const [stop, status] = [button('Stop', null), element('span', { className: 'pg-soft', role: 'status' })];
  const controls = [button('Run', run, 'pg-main'), stop, button('Start again', reset), button('Close', close), link, status];
  const row = element('div', { className: 'pg-row' }, ...controls);
  const title = element('div', { className: 'pg-soft' }, [state.lang, state.variant].filter(Boolean).join('/'));
  const parts = isEquiv ? [first, second, row] : [first, row, runner.result.box];
  const box = element('div', { className: 'pg pg-live' }, title, ...parts, view);

  async function run() {
    afterPause(null);
    link.href = new URL(`index.html${hashOf(state)}`, import.meta.url);
    const { view: ask, ...choice } = state;
    if (!isEquiv) {
      runner.run(choice);
      return ask ? runner.draw(ask, choice) : runner.fill(null);
    }
    const reply = await runner.fill(ask, choice);
    for (const editor of reply ? [runner.editor, other] : []) editor.mark(reply.marks);
  }

  function reset() {
    Object.assign(state, written);
    [runner.editor.text, other.text] = [state.program, state.other];
    run();
  }

  function close() {
    afterPause(null);
    runner.outdate();
    [box.hidden, block.hidden] = [true, false];
    onClose();
  }

  async function open() {
    [box.hidden, block.hidden] = [false, true];
    runner.editor.view.focus();
    run();
    const offers = await python.ask(box, { ask: 'offers', lang: state.lang }, { quiet: true });
    if (offers) runner.editor.mode = other.mode = programMode(offers);
  }

  [runner.editor.text, other.text] = [state.program, state.other];
  watchPython(stop, status);
  block.after(box);
  return { open };
}
