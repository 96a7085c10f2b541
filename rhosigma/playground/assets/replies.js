// Showing Python's replies. Their `html` is drawn by rhosigma, which escapes users' text; all else is set as text.

import { element } from './dom.js';
import { startSteppers } from './steppers.js';

// While a newer reply is awaited, what is shown is faint.
export const outdate = (place) => place.setAttribute('aria-busy', true);

export function clear(place) {
  place.replaceChildren();
  place.removeAttribute('aria-busy');
}

// An edited rule could have changed how rhosigma draws. The page's policy stops scripts, and this the other ways out.
function parsed(html) {
  const { content } = element('template', { innerHTML: html });
  for (const node of content.querySelectorAll('iframe, meta, link, a, script[src]')) node.remove();
  return content;
}

export function append(place, { html, problem, stopped, printed }) {
  if (html) place.append(parsed(html));
  if (problem) place.append(element('pre', { className: stopped ? 'pg-problem pg-soft' : 'pg-problem pg-bad' }, problem));
  if (printed) place.append(element('pre', { className: 'pg-problem pg-soft' }, `Python printed:\n${printed}`));
  startSteppers();
}

export function show(place, reply) {
  clear(place);
  append(place, reply);
}

// The box for a run's result: what the program printed, its outcome, what a value holds, and a remark.
export class Result {
  constructor() {
    this.output = element('pre', { hidden: true });
    this.outcome = element('output');
    this.contents = element('span', { className: 'pg-soft' });
    this.remark = element('div', { className: 'pg-soft' });
    const line = element('div', {}, this.outcome, this.contents);
    this.box = element('div', { className: 'pg-result' }, this.output, line, this.remark);
  }

  show({ outcome = {}, problem = '', stopped, contents, unshown, language, printed }) {
    const { value, error, limit, message, line, column, output = [] } = outcome;
    const failure = error ? `error: ${error}: ${message}` : limit ? `limit: ${limit}: ${message}` : problem;
    this.outcome.textContent = value ?? failure;
    this.outcome.className = stopped ? 'pg-soft' : failure ? 'pg-bad' : 'pg-value';
    this.output.textContent = [...output, ...(unshown ? [`… and ${unshown} more lines`] : [])].join('\n');
    this.output.hidden = !output.length;
    this.contents.textContent = contents && contents !== value ? contents : '';
    const remarks = [error && `At line ${line}, column ${column}.`, language && `By the rules of ${language}.`];
    this.remark.textContent = [...remarks, printed && `\nPython printed:\n${printed}`].filter(Boolean).join(' ');
    this.box.removeAttribute('aria-busy');
  }
}
