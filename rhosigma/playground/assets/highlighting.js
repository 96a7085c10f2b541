// Colouring: a program by its language's own keywords and comments, and a rule as Python.

import { LRLanguage, StreamLanguage, indentService, indentUnit, syntaxHighlighting } from './codemirror/codemirror-language.js';
import { classHighlighter } from './codemirror/lezer-highlight.js';
import { parser } from './codemirror/lezer-python.js';

const WORD = /^[^\s(){}[\],;"]+/;
const NAME = /^[\p{L}_][\p{L}\p{N}_?!'-]*/u;
const NUMBER = /^-?\d+([./]\d+)?(?![\p{L}_])/u;

export const colours = syntaxHighlighting(classHighlighter);

// It only colours: whether the text is a program is for the real reader to say.
export function programMode({ keywords = [], comments = [] }) {
  const words = new Set(keywords);
  const longestFirst = [...comments].sort((a, b) => b[0].length - a[0].length);

  function comment(stream, state) {
    if (state.closer && stream.skipTo(state.closer)) {
      stream.match(state.closer);
      state.closer = '';
    } else stream.skipToEnd();
    return 'comment';
  }

  function token(stream, state) {
    if (state.closer) return comment(stream, state);
    const opened = longestFirst.find(([opener]) => stream.match(opener));
    if (opened) return comment(stream, Object.assign(state, { closer: opened[1] ?? '' }));
    if (stream.match(/^"([^"\\]|\\.)*"?/)) return 'string';
    if (stream.match(NUMBER)) return 'number';
    if (words.has(stream.match(WORD, false)?.[0])) return stream.match(WORD) && 'keyword';
    if (stream.match(NAME)) return words.has(stream.current()) ? 'keyword' : null;
    stream.next();
    return null;
  }

  return StreamLanguage.define({ startState: () => ({ closer: '' }), token });
}

const afterColon = indentService.of((context, at) => {
  const before = context.lineAt(at, -1).text;
  return before.match(/^ */)[0].length + (/:\s*$/.test(before) ? 4 : 0);
});

export const pythonMode = [LRLanguage.define({ parser }), indentUnit.of('    '), afterColon];
