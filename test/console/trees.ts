import { onTestFinished } from 'vitest';
import { recordsOfGeoJson } from '../../src/coverage/records/from-objects.js';
import { serveForest } from '../../src/tools/forest/forest.js';
import { service as plainService } from '../support/http.js';
import { geoJson, jagged, SOS } from '../support/places.js';

/** A browser can keep both cores of a small machine from the resolver for longer than its usual deadline. */
export const PATIENT = { upstream: { timeout: '30s' } };

/** The view in which the valley's county fills the middle of the map. */
export const COUNTY = '#map=8/10.5/20.5';

export const service = (config) => plainService({ ...PATIENT, ...config });

/** The `servers` of a tree.example that gives the valley's county this mapping. */
export async function treeWith(mapping, ring = jagged(10, 20, 11, 21), faults = {}) {
  const records = recordsOfGeoJson(JSON.parse(geoJson([{ service: SOS, ...mapping }, ring])));
  const forest = await serveForest([{ name: 'tree.example', records }], faults);
  onTestFinished(forest.close);
  return forest.servers;
}
