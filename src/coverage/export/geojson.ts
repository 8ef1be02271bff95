/** Writes GeoJSON (RFC 7946). */
import type { FlatPolygon } from '../../location/geometry/clipper.js';
import type { Position, Ring } from '../../location/location.js';

export interface OutputFeature {
  readonly properties: object;
  readonly polygons?: readonly FlatPolygon[];
  readonly point?: Position;
}

/** A feature on each line, since a whole table may be longer than a string can be. */
export function* featureCollection(features: Iterable<OutputFeature>): Generator<string> {
  yield '{"type":"FeatureCollection","features":[';
  let separator = '\n';
  for (const feature of features) {
    yield separator +
      JSON.stringify({ type: 'Feature', properties: feature.properties, geometry: geometryFor(feature) });
    separator = ',\n';
  }
  yield '\n]}\n';
}

/** Always a MultiPolygon, since a GIS makes a layer of each type. */
function geometryFor({ polygons = [], point }: OutputFeature): object | null {
  const geometries: object[] = [];
  if (polygons.length > 0) {
    geometries.push({ type: 'MultiPolygon', coordinates: polygons.map(({ rings }) => rings.map(pairsOf)) });
  }
  if (point) geometries.push({ type: 'Point', coordinates: [point.lon, point.lat] });
  return geometries.length > 1 ? { type: 'GeometryCollection', geometries } : (geometries[0] ?? null);
}

function pairsOf(ring: Ring): number[][] {
  return Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]);
}
