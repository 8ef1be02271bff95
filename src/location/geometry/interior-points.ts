/** Positions inside a polygon, found by scanning along rows of latitude. */

import type { Position } from '../location.js';
import { extentOfDisc, isClearOfEdges } from './disc.js';
import { metresPerDegreeEast, metresPerDegreeNorth, RADIANS, wrapLongitude } from './geodesy.js';
import type { PlanarPolygon } from './planar-polygon.js';

/** The golden ratio's fraction. Its multiples, modulo 1, fill a range more evenly than any other number's. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** The crossings of rows and edges that sampling may take, which is a few milliseconds. */
const MAX_CROSSINGS = 10_000;
/** Fewer rows would say too little, whatever they cost. */
const MIN_ROWS = 4;
/** Enough to rank a polygon among others by its size. */
const AREA_ROWS = 64;
/**
 * Heights at which to look for a position far from the edges, as fractions of the polygon's height. The middle comes
 * first and so wins a tie.
 */
const DEEP_ROWS = [0.5, 0.37, 0.63, 0.24, 0.76, 0.11, 0.89];
/** A clearance is guessed, and shrunk by this factor until it is true, down to a thousandth of the guess. */
const SHRINK = 0.7;
const MAX_SHRINKS = 20;
/** In degrees. A narrower span is the rounding error between two edges that lie on each other. */
const MIN_WIDTH = 1e-11;

/** A stretch of one row that lies inside the polygon, in degrees. */
interface Span {
  readonly lat: number;
  readonly west: number;
  readonly width: number;
}

/** The `i`th y, between 0 and 1, that goes with evenly spaced x to fill the unit square evenly. */
export function scatter(i: number): number {
  return (0.5 + i * GOLDEN) % 1;
}

/** A position inside, about halfway up. In a polygon without area, a position on its outline. */
export function middleOf(polygon: PlanarPolygon): Position {
  const { south, north } = polygon.extent;
  // A row between two vertices cannot run along an edge.
  let below = south;
  let above = north;
  for (const ring of polygon.rings) {
    for (let i = 1; i < ring.length; i += 2) {
      if (ring[i] <= (south + north) / 2) below = Math.max(below, ring[i]);
      else above = Math.min(above, ring[i]);
    }
  }
  const span = widestSpan(polygon, (below + above) / 2);
  const [lon, lat] = polygon.rings[0];
  return span ? along(span, 0.5) : { lat, lon: wrapLongitude(lon) };
}

/** A position far from every edge, though not the farthest. */
export function deepPointIn(polygon: PlanarPolygon): Position {
  const { south, north } = polygon.extent;
  let best: Position | undefined;
  let clearance = 0;
  for (const height of DEEP_ROWS) {
    const span = widestSpan(polygon, south + (north - south) * height);
    if (!span) continue;
    const at = along(span, 0.5);
    let radius = (Math.min(weightOf(span), north - south) / 2) * metresPerDegreeNorth(at.lat) * SHRINK;
    for (let i = 0; i < MAX_SHRINKS && radius * SHRINK > clearance; i++, radius *= SHRINK) {
      if (isClearOfEdges(polygon, at, radius, extentOfDisc(at, radius))) [best, clearance] = [at, radius];
    }
  }
  return best ?? middleOf(polygon);
}

/** `count` positions which each stand for the same area, or none if the polygon has no area. */
export function spreadOver(polygon: PlanarPolygon, count: number): Position[] {
  const { spans } = rowsOf(polygon, count);
  const share = spans.reduce((sum, span) => sum + weightOf(span), 0) / count;
  const positions: Position[] = [];
  let passed = 0;
  for (const span of spans) {
    const weight = weightOf(span);
    while (positions.length < count) {
      const fraction = ((positions.length + scatter(positions.length)) * share - passed) / weight;
      if (!(fraction < 1)) break;
      positions.push(along(span, fraction));
    }
    passed += weight;
  }
  return positions;
}

/** Roughly the square metres inside, also where its rings cross. */
export function areaByRows(polygon: PlanarPolygon): number {
  const { spans, height } = rowsOf(polygon, AREA_ROWS);
  return spans.reduce(
    (sum, { lat, width }) => sum + width * metresPerDegreeEast(lat) * height * metresPerDegreeNorth(lat),
    0,
  );
}

/** The spans of up to `most` evenly spaced rows, and the degrees that each row stands for. */
function rowsOf(polygon: PlanarPolygon, most: number): { spans: Span[]; height: number } {
  const { south, north } = polygon.extent;
  const rows = Math.max(MIN_ROWS, Math.min(most, Math.floor(MAX_CROSSINGS / crossingsPerRow(polygon))));
  const lats = Array.from({ length: rows }, (_, row) => south + ((north - south) * (row + 0.5)) / rows);
  return { spans: lats.flatMap((lat) => spansAt(polygon, lat)), height: (north - south) / rows };
}

/** On average. */
function crossingsPerRow({ rings, extent }: PlanarPolygon): number {
  let rise = 0;
  for (const ring of rings) {
    for (let i = 3; i < ring.length; i += 2) rise += Math.abs(ring[i] - ring[i - 2]);
  }
  return rise / (extent.north - extent.south) || 1;
}

function spansAt({ edges }: PlanarPolygon, lat: number): Span[] {
  const found: number[] = [];
  edges.some(-Infinity, lat, Infinity, lat, (ring, i) => {
    // From the southern end, so that an edge and its way back give the same longitude.
    const from = ring[i + 1] < ring[i + 3] ? i : i + 2;
    const to = from === i ? i + 2 : i;
    if (ring[to + 1] > lat) {
      found.push(ring[from] + ((ring[to] - ring[from]) * (lat - ring[from + 1])) / (ring[to + 1] - ring[from + 1]));
    }
    return false;
  });
  const crossings = Float64Array.from(found).sort();
  const spans: Span[] = [];
  for (let i = 1; i < crossings.length; i += 2) {
    const width = crossings[i] - crossings[i - 1];
    if (width > MIN_WIDTH) spans.push({ lat, west: crossings[i - 1], width });
  }
  return spans;
}

function widestSpan(polygon: PlanarPolygon, lat: number): Span | undefined {
  const spans = spansAt(polygon, lat);
  return spans.length > 0 ? spans.reduce((best, span) => (span.width > best.width ? span : best)) : undefined;
}

function weightOf({ lat, width }: Span): number {
  return width * Math.cos(lat * RADIANS);
}

function along({ lat, west, width }: Span, fraction: number): Position {
  return { lat, lon: wrapLongitude(west + width * fraction) };
}
