// A program's editor, its result and one view of it: what the playground and a block of notes have in common.

import { Editor } from './editor.js';
import { enable } from './dom.js';
import { python } from './python.js';
import { Result, clear, outdate, show } from './replies.js';

const PAUSE_MS = 300;

// Calls the last function that it was given once typing pauses, or none if it was given none.
export function whenPaused() {
  let timer = 0;
  return (action) => {
    clearTimeout(timer);
    if (action) timer = setTimeout(action, PAUSE_MS);
  };
}

export function watchPython(stop, status) {
  const tell = () => {
    enable(stop, python.isBusy);
    if (status.textContent !== python.status) status.textContent = python.status;
  };
  stop.addEventListener('click', () => python.stop());
  python.addEventListener('change', tell);
  tell();
}

export class Runner {
  result = new Result();
  #outcome = null; // of the program as it stands, once there is one

  constructor(parent, view, { onEdit, onRun }) {
    this.editor = new Editor(parent, { name: 'program', label: 'Program', onEdit, onRun });
    this.view = view;
  }

  // What is on its way is no longer wanted.
  outdate() {
    this.#outcome = null;
    for (const place of [this.result.box, this.view]) {
      python.forget(place);
      outdate(place);
    }
  }

  // Gives the reply, or null once it is outdated.
  async run(choice) {
    this.outdate();
    const isBlank = !choice.program.trim();
    this.#outcome = isBlank ? { problem: 'Write a program.', stopped: true } : python.ask(this.result.box, { ...choice, ask: 'outcome' });
    const reply = await this.#outcome;
    if (reply) {
      this.result.show(reply);
      this.editor.mark(reply.marks);
    }
    return reply;
  }

  // A view of the program's run. It waits for the outcome, and there is none of a text that did not run.
  async draw(ask, choice) {
    const turn = (this.turn = Symbol());
    python.forget(this.view);
    outdate(this.view);
    const ran = await this.#outcome;
    if (!ran || turn !== this.turn) return null;
    if (ran.problem || ran.outcome.error === 'syntax') return clear(this.view);
    return this.fill(ask, { ...choice, given: { limit: ran.outcome.limit } });
  }

  // A view that needs no run; or with no `ask`, none.
  async fill(ask, choice) {
    this.turn = Symbol();
    python.forget(this.view);
    if (!ask) return clear(this.view);
    outdate(this.view);
    const reply = await python.ask(this.view, { ...choice, ask });
    if (reply) show(this.view, reply);
    return reply;
  }
}
