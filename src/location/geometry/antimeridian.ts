/** Takes rings from the globe to the plane, where no edge jumps at the 180th meridian. */

import type { Steps } from '../../runtime/steps.js';
import type { Ring } from '../location.js';
import type { Extent } from './boxes.js';
import { PlanarPolygon, type RingSummary, summarizeRing } from './planar-polygon.js';
import { endsStep } from './step-size.js';

/** A ring round the globe has a pole on either side. Beyond this latitude it is plain which pole is meant. */
const POLAR_LATITUDE = 60;
/** A ring round a pole may double back, but one that is wider than this is a spiral. */
const MAX_CAP_WIDTH = 720;

/**
 * The polygon of an outline and its holes, or undefined if they are invalid or ambiguous. Rings that need no change
 * are not copied. `pole` is the latitude of the pole that an outline round the globe encloses, where that is known.
 */
export function* unroll(rings: readonly Ring[], pole?: number): Steps<PlanarPolygon | undefined> {
  const summaries: RingSummary[] = [];
  for (const given of rings) {
    if (given.length < 2 || given.length % 2 === 1) return undefined;
    let found = yield* summarizeRing(closed(given));
    if (!isOnGlobe(found.extent)) return undefined;
    const written = found.ring;
    if (found.widestEdge > 180) found = yield* summarizeRing(yield* followShortWays(written, 0));

    const { west, east } = found.extent;
    const outline = summaries.at(0)?.extent;
    const turns = outline
      ? Math.round((outline.west + outline.east - west - east) / 720)
      : -Math.floor((west + 180) / 360);
    // From the written longitudes again, so that neighbours round a shared vertex alike.
    if (turns !== 0) found = yield* summarizeRing(yield* followShortWays(written, turns));

    if (found.ring[0] !== found.ring.at(-2)) return rings.length === 1 ? yield* cap(found, pole) : undefined;
    if (east - west > 360) return undefined;
    summaries.push(found);
  }
  return summaries.length > 0 ? new PlanarPolygon(summaries) : undefined;
}

function isOnGlobe({ west, south, east, north }: Extent): boolean {
  return south >= -90 && north <= 90 && west >= -360 && east <= 360;
}

function closed(ring: Ring): Ring {
  if (ring.length > 2 && ring[0] === ring.at(-2) && ring[1] === ring.at(-1)) return ring;
  const copy = new Float64Array(ring.length + 2);
  copy.set(ring);
  copy.set(ring.subarray(0, 2), ring.length);
  return copy;
}

/** Shifts longitudes by whole turns so that each edge takes the short way round, starting `firstTurns` east. */
function* followShortWays(ring: Ring, firstTurns: number): Steps<Ring> {
  const unrolled = new Float64Array(ring.length);
  let turns = firstTurns;
  for (let i = 0; i < ring.length; i += 2) {
    const lon = ring[i];
    const last = ring[Math.max(0, i - 2)];
    const asWritten = Math.abs(lon - last) <= 180 || (Math.abs(lon) === 180 && Math.abs(last) === 180);
    if (!asWritten) turns -= Math.round((lon - last) / 360);
    unrolled[i] = lon + 360 * turns;
    unrolled[i + 1] = ring[i + 1];
    if (endsStep(i)) yield;
  }
  return unrolled;
}

/** Closes a ring that goes round the globe by a seam to the pole, from the vertex where no edge is in the way. */
function* cap({ ring, extent }: RingSummary, known: number | undefined): Steps<PlanarPolygon | undefined> {
  const pole = known ?? (extent.south >= POLAR_LATITUDE ? 90 : extent.north <= -POLAR_LATITUDE ? -90 : undefined);
  const last = ring.length - 2;
  const turn = 360 * Math.round((ring[last] - ring[0]) / 360);
  if (pole === undefined || Math.abs(turn) !== 360 || extent.east - extent.west > MAX_CAP_WIDTH) return undefined;
  let seam = 0;
  while (ring[seam + 1] !== (pole > 0 ? extent.north : extent.south)) seam += 2;
  const capped = new Float64Array(ring.length + 6);
  for (let i = 0; i <= last; i += 2) {
    const from = (seam + i) % last;
    capped[i] = ring[from] + (seam + i >= last ? turn : 0);
    capped[i + 1] = ring[from + 1];
    if (endsStep(i)) yield;
  }
  capped.set([capped[last], pole, capped[0], pole, capped[0], capped[1]], ring.length);
  return new PlanarPolygon([yield* summarizeRing(capped)]);
}
