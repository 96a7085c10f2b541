// Checking the rule that is being edited, and stepping through the witnesses against it.

import { button, byId, element } from './dom.js';
import { python } from './python.js';
import { append, clear, show } from './replies.js';

const STAGES = {
  first_verdicts: 'Checking the rule…',
  check: 'Checking the claims about the whole language…',
  diff: 'Comparing the rule with the true one…',
};
const place = byId('verdicts');

export function forgetVerdicts() {
  python.forget(place);
  clear(place);
}

function claimView({ html, witness }, choice) {
  const claim = element('div', { className: 'pg-claim' });
  append(claim, { html });
  if (!witness) return claim;
  const stepper = element('div');
  const step = async () => {
    stepper.replaceChildren(element('p', { className: 'pg-soft' }, 'Running it…'));
    const reply = await python.ask(stepper, { ...choice, ask: 'witness', given: witness });
    if (!reply) return;
    show(stepper, reply);
    stepper.querySelector('.rs-stepper')?.focus();
  };
  const box = claim.querySelector('.rs-witness');
  box.append(button('Step through both runs', null)); // its click reaches the box
  box.onclick = ({ target }) => (target.matches('button') || getSelection().isCollapsed) && step();
  claim.append(stepper);
  return claim;
}

// A claim that a later stage gives again keeps its element, in which the reader may be stepping.
export async function check(choice, editor) {
  forgetVerdicts();
  let shown = new Map();
  for (const [ask, words] of Object.entries(STAGES)) {
    const waiting = place.appendChild(element('p', { className: 'pg-soft' }, words));
    const reply = await python.ask(place, { ...choice, ask });
    if (!reply) return;
    if (reply.claims) {
      const views = new Map(reply.claims.map((claim) => [claim.html, shown.get(claim.html) ?? claimView(claim, choice)]));
      if (ask === 'check') for (const [html, view] of shown) if (!views.has(html)) view.remove();
      waiting.before(...[...views.values()].filter((view) => !view.isConnected));
      shown = views;
    }
    waiting.remove();
    append(place, reply.stopped ? { ...reply, problem: 'Stopped before every claim was checked.' } : reply);
    if (reply.marks) editor.mark(reply.marks);
    if (reply.problem) return;
  }
}
