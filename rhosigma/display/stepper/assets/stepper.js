// The controls, and the panes of each stepper on the page. Running this twice does no harm.

const KEYS = { ArrowRight: 'next', ArrowLeft: 'back', Home: 'first', End: 'last', s: 'change', p: 'part' };
const EXITS = { raises: ' raises ', passes: ' passes on ', catches: ' catches ' };

// `text` is an array of code points, since that is what the offsets count.
function sourceView(text, [start, end], event) {
  const [before, marked, after] = [[0, start], [start, end], [end]].map((cut) => text.slice(...cut).join(''));
  return element('pre', 'st-source', before, element('mark', `st-${event}`, marked), after);
}

function captionView(frame, run, isLast) {
  const words = [element('b', '', frame.rule)];
  const given = frame.hand.find(([label]) => label === 'gives');
  if (frame.event === 'begins') words.push(' begins.');
  else if (given) words.push(' gives ', element('code', '', given[1].text), '.');
  else if (frame.event === 'gives') words.push(' concludes.');
  else if (frame.event === 'stops') words.push(' cannot go on.');
  else words.push(EXITS[frame.event], element('code', '', frame.exit), '.');
  if (isLast) {
    const ending = element('span', run.failed ? 'st-failed' : 'st-done', run.ending);
    words.push(run.cut ? ' The later steps are not shown. ' : ' ', ending);
  }
  const caption = element('div', 'st-caption', ...words);
  caption.setAttribute('role', 'status');
  return caption;
}

function waitingView(frame) {
  const names = [...frame.waiting];
  if (frame.deeper) names.push(`${frame.deeper} more`);
  return element('div', 'st-waiting', names.length ? `Waiting for it: ${names.join(' ‹ ')}` : '');
}

// In a run of small steps, the term that the program has become.
function termViews(frame) {
  return frame.term ? [element('div', 'st-term', 'The term is now ', element('code', '', frame.term))] : [];
}

const changesStore = (frame) => frame && (frame.changed.length || frame.assigned.length || frame.printed);

class Stepper {
  constructor(root) {
    this.root = root;
    this.data = JSON.parse(root.querySelector('script').textContent);
    this.text = Array.from(this.data.text);
    this.last = Math.max(1, ...this.data.runs.map((run) => run.frames.length)) - 1;
    this.buttons = [...root.querySelectorAll('[data-go]')];
    this.slider = root.querySelector('input');
    this.slider.max = this.last;
    this.slider.addEventListener('input', () => this.show(Number(this.slider.value)));
    for (const button of this.buttons) button.addEventListener('click', () => this.go(button.dataset.go));
    const alone = document.body.classList.contains('rs-stepper-page');
    (alone ? document : root).addEventListener('keydown', (event) => this.press(event));
    root.classList.add('st-ready');
    this.show(this.data.start);
    this.watchWidth();
  }

  // Redrawing changes the height, so it waits for the next frame: the observer must not trigger itself.
  watchWidth() {
    let width = this.root.offsetWidth;
    new ResizeObserver(() => {
      if (width !== this.root.offsetWidth) requestAnimationFrame(() => this.show(this.at));
      width = this.root.offsetWidth;
    }).observe(this.root);
  }

  frame(run, index) {
    const row = run.frames[index];
    return row && Object.fromEntries(this.data.keys.map((key, at) => [key, this.data.table[row[at]]]));
  }

  destination(move) {
    if (move !== 'change') {
      const back = Math.max(this.at - 1, 0);
      const next = Math.min(this.at + 1, this.last);
      return { first: 0, back, next, last: this.last, part: this.data.part ?? this.at }[move];
    }
    for (let index = this.at + 1; index <= this.last; index++) {
      if (this.data.runs.some((run) => changesStore(this.frame(run, index)))) return index;
    }
    return this.at;
  }

  go(move) {
    this.show(this.destination(move));
  }

  press(event) {
    const move = KEYS[event.key];
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    this.go(move);
  }

  show(index) {
    this.at = index;
    this.slider.value = index;
    this.root.querySelector('.st-count').textContent = `Step ${index + 1} of ${this.last + 1}`;
    // A button that is really disabled drops the focus, and the keys with it.
    for (const button of this.buttons) {
      button.setAttribute('aria-disabled', this.destination(button.dataset.go) === index);
    }
    const parted = this.data.part !== null && index >= this.data.part;
    const panes = this.data.runs.slice(0, parted ? 2 : 1).map((run, side) => this.pane(run, side, parted));
    const runs = this.root.querySelector('.st-runs');
    runs.classList.toggle('st-parted', parted);
    runs.replaceChildren(...panes);
    runs.querySelectorAll('.st-picture').forEach(drawArrows);
    for (const mark of runs.querySelectorAll('.st-source mark')) {
      const source = mark.parentNode;
      source.scrollTop = mark.offsetTop - source.clientHeight / 3;
    }
  }

  pane(run, side, parted) {
    const index = Math.min(this.at, run.frames.length - 1);
    const frame = this.frame(run, index);
    const pane = element('div', `st-run st-side-${side}`);
    if (this.data.part !== null) {
      const both = `Both runs are the same until step ${this.data.part + 1}`;
      pane.append(element('div', 'st-name', parted ? run.name : both));
    }
    if (!frame) {
      pane.append(sourceView(this.text, run.span, 'stops'), element('div', 'st-caption st-failed', run.ending));
      return pane;
    }
    const rules = [...this.root.querySelectorAll(`[data-run="${side}"]`)];
    const typeset = rules.find((rule) => rule.dataset.rule === frame.rule).cloneNode(true);
    const text = element(
      'div',
      'st-text',
      sourceView(this.text, frame.span, frame.event),
      ...termViews(frame),
      captionView(frame, run, index === run.frames.length - 1),
      waitingView(frame),
    );
    pane.append(text, element('div', 'st-state', pictureView(frame)), element('div', 'st-rule', ...typeset.childNodes));
    return pane;
  }
}

for (const root of document.querySelectorAll('.rs-stepper:not(.st-ready)')) new Stepper(root);
