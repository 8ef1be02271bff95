/** The parts of the Act panel that concern the cache. */
import type * as L from 'leaflet';
import { admin, messageOf } from '../admin.js';
import type { Route } from '../api-types.js';
import { byId, el, fill, hint, linkButton, table, withHint } from '../dom.js';
import type { Areas } from '../map/areas.js';
import { turnToward } from '../map/rings.js';
import type { ActKind } from './cache-acts.js';
import type { ActOnCache } from './cache-dialog.js';

export function startActions(map: L.Map, areas: Areas, act: ActOnCache): void {
  for (const kind of ['expire', 'flush'] as const) {
    byId(`${kind}-view`).onclick = () => act(kind, { service: areas.service, bbox: bboxOf(map.getBounds()) });
  }
  byId('source-form').onsubmit = (event) => {
    event.preventDefault();
    const [source, sourceId] = ['source', 'source-id'].map((id) => byId<HTMLInputElement>(id).value.trim());
    act((event.submitter as HTMLButtonElement).value as ActKind, sourceId ? { source, sourceId } : { source });
  };
}

export async function listContradicted(act: ActOnCache): Promise<void> {
  const row = ({ name, uris, source, sourceId }: Route) => [
    withHint(name ?? uris.join(', '), `${sourceId} from ${source}`),
    linkButton('Lift…', () => act('lift', { source, sourceId })),
  ];
  const content = await admin<{ mappings: Route[] }>('GET', 'console/contradicted').then(
    ({ mappings }) => (mappings.length > 0 ? table([], mappings.map(row)) : hint('No cached area is contradicted.')),
    (error: unknown) => el('p', 'problem', `Could not list them: ${messageOf(error)}.`),
  );
  fill(byId('contradicted'), content);
}

/** As a filter has it: across the 180th meridian, east is less than west. */
function bboxOf(view: L.LatLngBounds): string {
  const isWorld = view.getEast() - view.getWest() >= 360;
  const [west, east] = isWorld ? [-180, 180] : [view.getWest(), view.getEast()].map((lon) => lon + turnToward(lon, 0));
  return [west, view.getSouth(), east, view.getNorth()].map((degrees) => degrees.toFixed(6)).join();
}
