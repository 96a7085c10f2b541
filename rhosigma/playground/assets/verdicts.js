// Checking the rule that is being edited, and stepping through the witnesses against it.

import { button, byId, element } from './dom.js';
import { python } from './python.js';
import { append, clear, show } from './replies.js';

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
    const reply = await python.ask(stepper, { ...choice, ask: 'witness', given: witness });
    if (!reply) return;
    show(stepper, reply);
    stepper.querySelector('.rs-stepper')?.focus();
  };
  const box = claim.querySelector('.rs-witness');
  box.append(button('Step through both runs', null));
  box.onclick = () => getSelection().isCollapsed && step();
  box.lastChild.onclick = (event) => (event.stopPropagation(), step());
  claim.append(stepper);
  return claim;
}

// First what `check` says, and then whether the rule means what the true one does.
export async function check(choice, editor) {
  forgetVerdicts();
  for (const [ask, words] of [['check', 'Checking…'], ['diff', 'Comparing it with the true rule…']]) {
    const waiting = place.appendChild(element('p', { className: 'pg-soft' }, words));
    const reply = await python.ask(place, { ...choice, ask });
    if (!reply) return;
    waiting.replaceWith(...(reply.claims ?? []).map((claim) => claimView(claim, choice)));
    append(place, reply);
    if (reply.marks) editor.mark(reply.marks);
    if (reply.problem) return;
  }
}
