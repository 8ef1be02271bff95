import type { Steps } from '../../runtime/steps.js';
import type { Ring } from '../location.js';
import { endsStep } from './step-size.js';

/** In radians. A straight side whose vertices were rounded bends less, and must not pass for a real border. */
const MIN_BEND = 0.001;

/** Counts the vertices at which the ring changes its direction, and reports their offsets in order. */
export function* countCorners(ring: Ring, report?: (offset: number) => void): Steps<number> {
  const length = ring.length - 2;
  // The westernmost vertex is a corner for certain.
  let first = 0;
  for (let i = 2; i < length; i += 2) {
    if (ring[i] < ring[first] || (ring[i] === ring[first] && ring[i + 1] < ring[first + 1])) first = i;
    if (endsStep(i)) yield;
  }
  report?.(first);
  let count = 1;
  let corner = first;
  for (let step = 2; step < length; step += 2) {
    const i = (first + step) % length;
    if (bendsAt(ring, corner, i)) {
      report?.(i);
      count++;
      corner = i;
    }
    if (endsStep(step)) yield;
  }
  return count;
}

/** Measured from the last corner and not the last vertex, so that a smooth curve adds up to corners. */
function bendsAt(ring: Ring, corner: number, i: number): boolean {
  const inX = ring[i] - ring[corner];
  const inY = ring[i + 1] - ring[corner + 1];
  const outX = ring[i + 2] - ring[i];
  const outY = ring[i + 3] - ring[i + 1];
  return Math.abs(inX * outY - inY * outX) > MIN_BEND * (inX * outX + inY * outY);
}
