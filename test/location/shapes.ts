import type { CivicAddress, Location, Polygon, Shape } from '../../src/location/location.js';
import { Region } from '../../src/location/region/region.js';

/** Longitude and latitude in turn, without the closing pair. */
export type Vertices = readonly number[];

export const point = (lat, lon): Shape => ({ kind: 'Point', at: { lat, lon } });
export const circle = (lat, lon, radius): Shape => ({ kind: 'Circle', at: { lat, lon }, radius });
export const ellipse = (lat, lon, major, minor, orientation, oddUnit?): Shape => ({
  kind: 'Ellipse',
  at: { lat, lon },
  major,
  minor,
  orientation,
  oddUnit,
});
export const arcBand = (lat, lon, inner, outer, start, opening, oddUnit?): Shape => ({
  kind: 'ArcBand',
  at: { lat, lon },
  inner,
  outer,
  start,
  opening,
  oddUnit,
});
export const box = (south, west, north, east): Vertices => [west, south, east, south, east, north, west, north];
export const polygon = (...rings: Vertices[]): Polygon => ({
  kind: 'Polygon',
  rings: rings.map((ring) => Float64Array.from([...ring, ring[0], ring[1]])),
});
export const civic = (...groups: Record<string, string>[]): CivicAddress => ({
  kind: 'civic',
  elements: groups.flatMap((group) => Object.entries(group).map(([name, value]) => ({ name, value }))),
});
export const region = (...parts: Location[]) => new Region(parts);

/** A rough island about a degree in radius around 48 N, 16 E. */
export const coast = (points: number): Vertices =>
  Array.from({ length: points }, (_, i) => {
    const angle = (2 * Math.PI * i) / points;
    const radius = 1 + 0.04 * Math.sin(31 * angle) + 0.004 * Math.sin(2000 * angle);
    return [16 + radius * Math.cos(angle), 48 + radius * Math.sin(angle)];
  }).flat();
