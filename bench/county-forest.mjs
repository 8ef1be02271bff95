import { centreOf } from '../dist/location/measure.js';
import { serveForest } from '../dist/tools/forest/forest.js';
import { GUIDE, unitedStates } from '../dist/tools/forest/united-states.js';

/** The demo's forest, its counties, and the keys of a configuration that points at it. */
export async function countyForest() {
  const members = await unitedStates();
  const { servers, close } = await serveForest(members);
  return {
    counties: members.slice(1).flatMap(({ records }) => records),
    config: { coverage: [{ server: GUIDE }], servers },
    statesGeoJson: geoJsonOf(members[0].records),
    close,
  };
}

export async function askAboutEach(counties, resolver) {
  for (const { region } of counties) {
    const location = region.innerLocations()[0] ?? { kind: 'Point', at: centreOf(region.shapes[0]) };
    await resolver.resolve({ type: 'findService', location, service: 'urn:service:sos', recursive: true, path: [] });
  }
}

function geoJsonOf(records) {
  const positions = (ring) => Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]);
  const features = records.map(({ service, servers, region }) => ({
    type: 'Feature',
    properties: { service, server: servers[0] },
    geometry: { type: 'MultiPolygon', coordinates: region.shapes.map(({ rings }) => rings.map(positions)) },
  }));
  return JSON.stringify({ type: 'FeatureCollection', features });
}
