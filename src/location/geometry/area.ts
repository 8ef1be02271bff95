import type { Steps } from '../../runtime/steps.js';
import type { Ring } from '../location.js';
import type { Extent } from './boxes.js';
import { areaFromEquator } from './geodesy.js';
import type { PlanarPolygon } from './planar-polygon.js';
import { POINTS_PER_STEP } from './step-size.js';

/** In degrees. Over so little latitude, the middle of an edge stands for all of it to one part in 100,000. */
const MAX_RISE = 0.01;
/** Bounds the work on an edge from pole to pole. */
const MAX_PIECES = 64;
/** In degrees. A ring that is on average thinner is a line, and would get only the error of the sum as its area. */
const MIN_THICKNESS = 1e-11;

/** Square metres on WGS 84, without the holes. */
export function* areaOf({ rings }: PlanarPolygon): Steps<number> {
  let area = 0;
  for (const [number, ring] of rings.entries()) {
    const base = areaFromEquator(ring[1]);
    let signed = 0;
    let inPlane = 0;
    let length = 0;
    let work = 0;
    for (let i = 0; i < ring.length - 2; i += 2) {
      const pieces = Math.min(MAX_PIECES, Math.ceil(Math.abs(ring[i + 3] - ring[i + 1]) / MAX_RISE) || 1);
      signed += areaUnder(ring, i, pieces, base);
      inPlane += (ring[i + 2] - ring[i]) * ((ring[i + 1] + ring[i + 3]) / 2 - ring[1]);
      length += Math.abs(ring[i + 2] - ring[i]) + Math.abs(ring[i + 3] - ring[i + 1]);
      work += pieces;
      if (work < POINTS_PER_STEP) continue;
      work = 0;
      yield;
    }
    if (Math.abs(inPlane) > MIN_THICKNESS * length) area += number === 0 ? Math.abs(signed) : -Math.abs(signed);
    yield;
  }
  return Math.max(0, area);
}

export function areaOfExtent({ west, south, east, north }: Extent): number {
  return (east - west) * (areaFromEquator(north) - areaFromEquator(south));
}

function areaUnder(ring: Ring, i: number, pieces: number, base: number): number {
  const rise = (ring[i + 3] - ring[i + 1]) / pieces;
  let sum = 0;
  for (let piece = 0.5; piece < pieces; piece++) sum += areaFromEquator(ring[i + 1] + rise * piece) - base;
  return ((ring[i + 2] - ring[i]) * sum) / pieces;
}
