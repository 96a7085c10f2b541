// The picture of one frame: ρ, values in hand and closures on the left, σ on the right, arrows between.

const SVG = 'http://www.w3.org/2000/svg';
const WIDEST = 600;
const HUES = 5;

// Text is only ever appended as text, so nothing in a program can become markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// A location has one colour wherever it shows, so aliases look alike.
const hue = (cell) => `st-hue-${Math.abs(cell) % HUES}`;

function slotView(slot) {
  const head = element('div', 'st-value', slot.text);
  if ('cell' in slot) Object.assign(head.dataset, { to: `cell ${slot.cell}`, hue: hue(slot.cell) });
  if ('closure' in slot) Object.assign(head.dataset, { to: `closure ${slot.closure}`, hue: 'st-hue-closure' });
  if (head.dataset.hue) head.classList.add(head.dataset.hue);
  if (!slot.rows) return head;
  return element('div', 'st-structure', head, ...slot.rows.map(rowView));
}

function rowView([label, slot]) {
  return element('div', 'st-row', element('div', 'st-label', label), slotView(slot));
}

function boxView(title, rows, rest, className = '') {
  const box = element('div', `st-box ${className}`, element('div', 'st-title', ...title), ...rows);
  if (rest) box.append(element('div', 'st-rest', rest));
  return box;
}

function closureView(closure) {
  const code = element('div', 'st-code', closure.code);
  const box = boxView([closure.text], [code, ...closure.rows.map(rowView)], '', 'st-closure');
  box.firstChild.dataset.at = `closure ${closure.closure}`;
  return box;
}

function storeView(frame) {
  const rows = frame.cells.map(([index, address, slot], at) => {
    const row = rowView([address, slot]);
    row.dataset.at = `cell ${index}`;
    row.classList.add('st-cell');
    row.firstChild.classList.add(hue(index));
    row.classList.toggle('st-changed', frame.changed.includes(index));
    row.classList.toggle('st-dead', frame.dead.includes(index));
    row.classList.toggle('st-after-gap', at > 0 && frame.cells[at - 1][0] !== index - 1);
    return row;
  });
  const named = frame.variables.map(([name, slot]) => {
    const row = rowView([name, slot]);
    row.classList.add('st-variable');
    row.classList.toggle('st-changed', frame.assigned.includes(name));
    return row;
  });
  const rest = frame.note || (rows.length + named.length ? '' : 'empty');
  return boxView([element('i', '', 'σ'), ' store'], [...named, ...rows], rest, 'st-store');
}

function outputView({ output: { lines, earlier }, printed }) {
  const rows = lines.map((line) => element('div', 'st-row', element('div', 'st-line', line)));
  rows.at(-1)?.classList.toggle('st-changed', printed);
  if (earlier) rows.unshift(element('div', 'st-rest', `${earlier} earlier`));
  return boxView(['output'], rows, lines.length ? '' : 'none', 'st-output');
}

function pictureView(frame) {
  const { rows, rest } = frame.env;
  const title = [element('i', '', frame.scope), ' environment'];
  const older = rest ? [element('div', 'st-rest', rest)] : [];
  const env = boxView(title, [...older, ...rows.map(rowView)], rest || rows.length ? '' : 'empty', 'st-env');
  const left = frame.scope ? [env] : [];
  const right = frame.stored ? [storeView(frame)] : [];
  if (frame.output) right.push(outputView(frame));
  if (frame.hand.length) left.push(boxView([frame.rule], frame.hand.map(rowView), '', 'st-hand'));
  for (const [rule, held] of frame.held) left.push(boxView([`${rule}, waiting`], held.map(rowView), '', 'st-held'));
  left.push(...frame.closures.map(closureView));
  const columns = [element('div', 'st-left', ...left), element('div', 'st-right', ...right)];
  return element('div', 'st-picture', ...columns);
}

// The curve of an arrow and its head. Points are on the edges of boxes, so no arrow crosses any text.
function arrowPath(from, to, fromLeft, toLeft, room) {
  const across = fromLeft !== toLeft;
  const x1 = across && !fromLeft ? from.left : from.right;
  const x2 = across && !toLeft ? to.left : to.right;
  // A cell may have arrows both in and out: they leave a little below where they arrive.
  const [y1, y2] = [from.y + (fromLeft ? 0 : 5), to.y - (across ? 0 : 3)];
  const side = across && !toLeft ? -1 : 1;
  const tail = x2 + side * 6;
  const reach = Math.min(room, 16 + Math.abs(y2 - y1) / 7);
  const [c1, c2] = across ? [(x1 + tail) / 2, (x1 + tail) / 2] : [x1 + reach, x2 + reach];
  return {
    curve: `M${x1} ${y1} C${c1} ${y1} ${c2} ${y2} ${tail} ${y2}`,
    ends: `M${x2} ${y2} l${side * 8} -3.5 v7 Z M${x1 - 2.5} ${y1} a2.5 2.5 0 1 0 5 0 a2.5 2.5 0 1 0 -5 0`,
  };
}

function drawArrows(picture) {
  // A width in pixels keeps the boxes where the arrows expect them when the page is printed.
  picture.style.width = '';
  if (!picture.offsetWidth) return;
  picture.style.width = `${Math.min(picture.offsetWidth, WIDEST)}px`;
  picture.querySelector('svg')?.remove();
  const origin = picture.getBoundingClientRect();
  const scale = origin.width / picture.offsetWidth;
  const port = (node) => {
    const [own, box] = [node, node.closest('.st-box')].map((each) => each.getBoundingClientRect());
    const y = (own.top - origin.top) / scale + Math.min(own.height / scale, 22) / 2;
    return { left: (box.left - origin.left) / scale, right: (box.right - origin.left) / scale, y };
  };
  const isLeft = (node) => Boolean(node.closest('.st-left'));
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('aria-hidden', 'true');
  for (const source of picture.querySelectorAll('[data-to]')) {
    const target = picture.querySelector(`[data-at="${source.dataset.to}"]`);
    if (!target) continue;
    const arrow = svg.appendChild(document.createElementNS(SVG, 'g'));
    arrow.classList.add('st-arrow', source.dataset.hue);
    arrow.classList.toggle('st-faded', Boolean(source.closest('.st-dead')));
    const paths = arrowPath(port(source), port(target), isLeft(source), isLeft(target), 46);
    for (const [part, shape] of Object.entries(paths)) {
      const path = arrow.appendChild(document.createElementNS(SVG, 'path'));
      path.setAttribute('d', shape);
      path.classList.add(`st-${part}`);
    }
    source.onmouseenter = source.onmouseleave = (event) => {
      for (const node of [arrow, target]) node.classList.toggle('st-lit', event.type === 'mouseenter');
    };
  }
  picture.append(svg);
}
