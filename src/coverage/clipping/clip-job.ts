/** The worker thread's side of `ClipQueue`. */
import type { Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { type Clipped, clip } from './clip.js';

/** A `ClipInput` in a form that survives structured cloning. */
export interface ClipTask {
  readonly within: readonly (readonly Shape[])[];
  readonly without: readonly (readonly Shape[])[];
}

export default function* clipAll(tasks: readonly ClipTask[]): Generator<Clipped> {
  const regionOf = (shapes: readonly Shape[]) => new Region(shapes);
  for (const { within, without } of tasks) yield clip({ within: within.map(regionOf), without: without.map(regionOf) });
}
