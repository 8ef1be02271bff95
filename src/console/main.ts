/** Puts the page together. */
import { cacheDialog } from './act/cache-dialog.js';
import { listContradicted, startActions } from './act/panel.js';
import { startReload } from './act/reload.js';
import { admin, messageOf } from './admin.js';
import type { MapBox, Setup } from './api-types.js';
import { Ask } from './ask/ask.js';
import { showIntro } from './ask/intro.js';
import { byId, el, fill, linkButton } from './dom.js';
import { watchHealth } from './health/health.js';
import { Areas } from './map/areas.js';
import { createMap, fit, onPick, showFragmentView } from './map/base-map.js';
import { PlacePopup } from './map/popup.js';
import { startRecordList } from './record-list.js';
import { onPanelShown, showPanel, startTabs } from './tabs.js';
import { unlock } from './token.js';

const loadSetup = (): Promise<Setup> => admin<Setup>('GET', 'console/setup');

function listServices({ services }: Setup): void {
  const list = byId<HTMLDataListElement>('services');
  const isSame = String([...list.options].map(({ value }) => value)) === String(services);
  if (!isSame) fill(list, ...services.map((service) => new Option(service)));
}

function open(setup: Setup): void {
  document.title = `${setup.name} · lost-resolver`;
  document.body.classList.toggle('guide', !setup.recursion);
  fill(byId('name'), setup.name);
  listServices(setup);
  byId('gate').hidden = byId('starting').hidden = true;
  byId('console').hidden = false;

  const map = createMap(setup);
  const areas = new Areas(map, setup.recursion);
  const act = cacheDialog(() => {
    map.closePopup();
    ask.clearMap();
    areas.load();
    if (!byId('act').hidden) listContradicted(act);
  });
  const ask = new Ask(map, areas, { act, name: setup.name });
  const popup = new PlacePopup(map, areas, act);
  const visit = (service: string | undefined, box: MapBox | undefined): void => {
    ask.choose(service ?? areas.service);
    ask.clearMap();
    if (box) fit(map.closePopup(), box);
    areas.load();
    byId('map').scrollIntoView({ block: 'nearest' });
  };
  // The old list is of use meanwhile, and the health check tells if the resolver is gone.
  const refreshServices = (): void => void loadSetup().then(listServices, () => {});

  onPick(map, (at) => {
    const asks = byId<HTMLInputElement>('click-asks').checked && !areas.showsOutage;
    popup.open(at, !asks);
    if (!asks) return;
    showPanel('ask');
    ask.at(at);
  });
  watchHealth(visit);
  byId('show-outage').onclick = () => {
    areas.showsOutage = byId<HTMLDetailsElement>('key').open = true;
    byId('map').scrollIntoView({ block: 'nearest' });
  };
  startActions(map, areas, act);
  onPanelShown('act', () => listContradicted(act));
  startReload(visit, () => {
    refreshServices();
    map.closePopup();
    areas.load();
  });
  // A signal or a peer may have changed the table too.
  byId('service').onfocus = refreshServices;
  startRecordList(visit, (service, address) => {
    showPanel('ask');
    ask.choose(service ?? areas.service);
    ask.about(address);
  });
  startTabs();
  if (setup.intro) showIntro(map, setup.intro, ask);
  ask.follow();
  addEventListener('hashchange', () => {
    showFragmentView(map);
    areas.follow();
    ask.follow();
  });
}

async function start(): Promise<void> {
  fill(byId('starting'), 'Loading…');
  await unlock();
  await loadSetup().then(open, (error: unknown) => {
    const problem = el('span', 'problem', `The console could not start: ${messageOf(error)}. `);
    fill(byId('starting'), problem, linkButton('Try again', start));
  });
}

start();
