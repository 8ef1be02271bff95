import assert from 'node:assert';
import { centreOf } from '../dist/location/measure.js';
import { serveForest } from '../dist/tools/forest/forest.js';
import { GUIDE, unitedStates } from '../dist/tools/forest/united-states.js';

/** @import { CoverageRecord } from '../dist/coverage/records/record.js' */
/** @import { Region } from '../dist/location/region/region.js' */
/** @import { Query } from '../dist/lost/messages.js' */

/** The demo's forest, the regions of its counties, and the keys of a configuration that points at it. */
export async function countyForest() {
  const members = await unitedStates();
  const { servers, close } = await serveForest(members);
  return {
    counties: members.slice(1).flatMap(({ records }) => records.flatMap(({ region }) => region ?? [])),
    config: { coverage: [{ server: GUIDE }], servers },
    statesGeoJson: geoJsonOf(members[0].records),
    close,
  };
}

/**
 * @param {Region[]} counties
 * @param {{ resolve(query: Query): Promise<unknown> }} resolver
 */
export async function askAboutEach(counties, resolver) {
  for (const region of counties) {
    const location = region.innerLocations()[0] ?? { kind: 'Point', at: centreOf(region.shapes[0]) };
    await resolver.resolve({
      type: 'findService',
      location,
      service: 'urn:service:sos',
      validateLocation: false,
      serviceBoundary: 'reference',
      recursive: true,
      path: [],
    });
  }
}

/** @param {readonly CoverageRecord[]} records */
function geoJsonOf(records) {
  /** @param {Float64Array} ring */
  const positions = (ring) => Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]);
  const features = records.map((record) => {
    assert(record.kind === 'server' && record.region);
    const { service, servers, region } = record;
    const polygons = region.shapes.filter((shape) => 'rings' in shape);
    return {
      type: 'Feature',
      properties: { service, server: servers[0] },
      geometry: { type: 'MultiPolygon', coordinates: polygons.map(({ rings }) => rings.map(positions)) },
    };
  });
  return JSON.stringify({ type: 'FeatureCollection', features });
}
