// The row of views. The arrow keys move along it, and Enter opens one.

import { byId } from './dom.js';
import { choose, state } from './store.js';

const tabs = [...document.querySelectorAll('[role="tab"]')];

export const view = () => (tabs.find((tab) => tab.dataset.view === state.view) ?? tabs[0]).dataset.view;

for (const [index, tab] of tabs.entries()) {
  tab.id = `tab-${tab.dataset.view}`;
  tab.setAttribute('aria-controls', 'panel');
  tab.onclick = () => choose({ view: index ? tab.dataset.view : '' });
  tab.onkeydown = (event) => {
    const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    tabs.at(to).focus();
  };
}

export function drawTabs() {
  for (const tab of tabs) {
    const isOpen = tab.dataset.view === view();
    tab.setAttribute('aria-selected', isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
  }
  byId('panel').setAttribute('aria-labelledby', `tab-${view()}`);
  for (const part of document.querySelectorAll('[data-in]')) part.hidden = part.dataset.in !== view();
}
