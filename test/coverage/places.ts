import { recordsOfEntries, recordsOfGeoJson } from '../../src/coverage/records/from-objects.js';
import { CoverageTable } from '../../src/coverage/table/table.js';

export const SOS = 'urn:service:sos';
export const NOW = Date.parse('2030-01-01T00:00:00Z');
export const MINUTE = 60_000;

export const box = (south, west, north, east) => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
  [west, south],
];
export const feature = (properties, ...rings) => ({
  type: 'Feature',
  properties,
  geometry: rings.length > 0 ? { type: 'Polygon', coordinates: rings } : null,
});
export const collection = (...features) => ({ type: 'FeatureCollection', features });

export const point = (lat, lon) => ({ kind: 'Point', at: { lat, lon } });
export const circle = (lat, lon, radius) => ({ kind: 'Circle', at: { lat, lon }, radius });
export const polygon = (ring) => ({ kind: 'Polygon', rings: [new Float64Array(ring.flat())] });
export const address = (elements) => ({
  kind: 'civic',
  elements: Object.entries(elements).map(([name, value]) => ({ name, value })),
});

/** A table of features and inline entries, in the order given. */
export function tableOf(...items) {
  return new CoverageTable(items.flatMap((item) => (item.type ? recordsOfGeoJson(item) : recordsOfEntries([item]))));
}
