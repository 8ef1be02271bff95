/** The panel that flushes and reloads. */
import type * as L from 'leaflet';
import { AdminError, admin, messageOf } from './admin.js';
import type { Areas } from './areas.js';
import { byId, el, fill } from './dom.js';
import type { FlushAction } from './flush.js';
import { withNoun } from './labels.js';
import { turnToward } from './rings.js';

export function startActions(map: L.Map, areas: Areas, flush: FlushAction): void {
  byId('flush-view').onclick = () => flush({ service: areas.service, bbox: bboxOf(map.getBounds()) });
  byId('flush-form').onsubmit = (event) => {
    event.preventDefault();
    const [source, sourceId] = ['source', 'source-id'].map((id) => byId<HTMLInputElement>(id).value.trim());
    flush(sourceId ? { source, sourceId } : { source });
  };
  byId('reload').onclick = () => reload().then(() => areas.load());
}

/** As a filter has it: across the 180th meridian, east is less than west. */
function bboxOf(view: L.LatLngBounds): string {
  const isWorld = view.getEast() - view.getWest() >= 360;
  const [west, east] = isWorld ? [-180, 180] : [view.getWest(), view.getEast()].map((lon) => lon + turnToward(lon, 0));
  return [west, view.getSouth(), east, view.getNorth()].map((degrees) => degrees.toFixed(6)).join();
}

async function reload(): Promise<void> {
  const result = byId('reloaded');
  fill(result, 'Reloading…');
  try {
    const { records, needsRestart } = await admin<{ records: number; needsRestart: string[] }>('POST', 'reload');
    fill(
      result,
      el('p', 'good', `Reloaded. The coverage table has ${withNoun(records, 'record')}.`),
      needsRestart.length > 0 && el('p', 'warn', `These take effect only at a restart: ${needsRestart.join(', ')}.`),
    );
  } catch (error) {
    const problems = error instanceof AdminError ? error.problems : [];
    fill(
      result,
      el('p', 'problem', `The reload failed: ${messageOf(error)}.`),
      el('ul', '', ...problems.map((problem) => el('li', '', el('code', '', problem)))),
      el('p', 'hint', 'Mend that, and reload again.'),
    );
  }
}
