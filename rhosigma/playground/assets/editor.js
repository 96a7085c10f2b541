// An editor, with errors marked in place. Tab is not taken, so the keyboard can always leave it.

import { defaultKeymap, history, historyKeymap } from './codemirror/codemirror-commands.js';
import { bracketMatching } from './codemirror/codemirror-language.js';
import { lintKeymap, setDiagnostics } from './codemirror/codemirror-lint.js';
import { Compartment, EditorState } from './codemirror/codemirror-state.js';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from './codemirror/codemirror-view.js';
import { colours } from './highlighting.js';

export class Editor {
  #mode = new Compartment();
  #isSetting = false;
  #extensions;

  // `name` is the key of its text in the state. `onEdit` hears of the reader's changes, and `onRun` of Ctrl+Enter.
  constructor(parent, { name, label, mode = [], onEdit, onRun }) {
    this.name = name;
    const run = { key: 'Mod-Enter', run: () => (onRun(), true) };
    this.#extensions = [
      keymap.of([run, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      [history(), lineNumbers(), bracketMatching(), highlightSpecialChars(), colours, EditorView.lineWrapping],
      this.#mode.of(mode),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged && !this.#isSetting) onEdit(this.text);
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.#extensions });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  set text(text) {
    if (text === this.text) return;
    this.#isSetting = true;
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.#isSetting = false;
    this.mark([]);
  }

  // With another text and nothing to undo.
  startOver(text) {
    this.view.setState(EditorState.create({ doc: text, extensions: this.#extensions }));
  }

  set mode(mode) {
    this.view.dispatch({ effects: this.#mode.reconfigure(mode) });
  }

  // Those of a reply's marks that are for this editor, in place of the last.
  mark(marks = []) {
    const own = marks.filter(({ editor }) => editor === this.name);
    const diagnostics = own.map((mark) => ({ ...this.#range(mark), severity: 'error', message: mark.message }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  #range({ line, start, end }) {
    const { doc } = this.view.state;
    if (line) {
      const { from, to, text } = doc.line(Math.min(line, doc.lines));
      return { from: from + Math.max(text.search(/\S/), 0), to };
    }
    const points = Array.from(this.text); // Python counts code points
    const offset = (count) => points.slice(0, count).join('').length;
    return { from: offset(start), to: offset(end) };
  }
}
