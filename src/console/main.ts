/** Puts the page together. */
import { startActions } from './actions-panel.js';
import { admin, messageOf, unlock } from './admin.js';
import type { Setup } from './api-types.js';
import { Areas } from './areas.js';
import { Ask } from './ask.js';
import { createMap, fit, onPick, showFragmentView } from './base-map.js';
import { byId, el, fill, linkButton } from './dom.js';
import { flusher } from './flush.js';
import { watchHealth } from './health.js';
import { showPanel, startTabs } from './tabs.js';

function open(setup: Setup): void {
  document.title = `${setup.name} · lost-resolver`;
  fill(byId('name'), setup.name);
  fill(byId('services'), ...setup.services.map((service) => new Option(service)));
  byId('ask-upstream').hidden = !setup.recursion;
  byId('gate').hidden = byId('starting').hidden = true;
  byId('console').hidden = false;

  const map = createMap(setup);
  const flush = flusher(() => {
    map.closePopup();
    ask.clearMap();
    areas.load();
  });
  const areas = new Areas(map, flush);
  const ask = new Ask(map, areas, flush);
  onPick(map, (at) => {
    const asks = byId<HTMLInputElement>('click-asks').checked;
    areas.describe(at, !asks);
    if (!asks) return;
    showPanel('ask');
    ask.at(at);
  });
  watchHealth(({ service, box }) => {
    ask.choose(service);
    ask.clearMap();
    if (box) fit(map.closePopup(), box);
    areas.load();
    byId('map').scrollIntoView({ block: 'nearest' });
  });
  startActions(map, areas, flush);
  startTabs();
  ask.follow();
  addEventListener('hashchange', () => {
    showFragmentView(map);
    ask.follow();
  });
}

async function start(): Promise<void> {
  fill(byId('starting'), 'Loading…');
  await unlock();
  await admin<Setup>('GET', 'console/setup').then(open, (error: unknown) => {
    const problem = el('span', 'problem', `The console could not start: ${messageOf(error)}. `);
    fill(byId('starting'), problem, linkButton('Try again', start));
  });
}

start();
