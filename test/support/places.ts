import { Region } from '../../src/location/region/region.js';

export const SOS = 'urn:service:sos';

export const point = (lat, lon) => ({ kind: 'Point', at: { lat, lon } });
export const circle = (lat, lon, radius) => ({ kind: 'Circle', at: { lat, lon }, radius });
export const address = (fields) => ({
  kind: 'civic',
  elements: Object.entries(fields).map(([name, value]) => ({ name, value })),
});

/** Rings are lists of [lon, lat], as in GeoJSON. */
export const polygon = (...rings) => ({ kind: 'Polygon', rings: rings.map((ring) => new Float64Array(ring.flat())) });

export const rectangle = (south, west, north, east) => [
  [west, south],
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

/** A rectangle with teeth cut into its west side, so that it has too many corners to need a trial. */
export function jagged(south, west, north, east, teeth = 24) {
  const side = Array.from({ length: teeth }, (_, i) => [west + (i % 2) * 1e-4, south + ((north - south) * i) / teeth]);
  return [...side, ...rectangle(south, west, north, east).slice(1)];
}

export const region = (...parts) => new Region(parts);

export const geoJson = (...features) =>
  JSON.stringify({
    type: 'FeatureCollection',
    features: features.map(([properties, ...rings]) => ({
      type: 'Feature',
      properties,
      geometry: { type: 'Polygon', coordinates: rings },
    })),
  });

export { findService } from '../../src/client/queries.js';
