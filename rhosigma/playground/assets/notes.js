// In notes: a button under each program. The editor and Python are loaded only when one is pressed.

import { button, element } from './dom.js';

for (const block of document.querySelectorAll('[data-runnable]')) {
  const states = JSON.parse(block.dataset.runnable);
  const row = element('div', { className: 'pg pg-row pg-invitation' });
  for (const [index, state] of states.entries()) {
    const open = button(states.length > 1 ? `Edit and run program ${index + 1}` : 'Edit and run', async () => {
      const { liveBlock } = await import('./live-block.js');
      if (block.hidden) return;
      live ??= liveBlock(state, block, () => open.focus());
      live.open();
    });
    let live = null;
    row.append(open);
  }
  block.append(row);
}
