/** The worker thread's side of the workshop. */
import type { Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { type Clipped, clip } from './clip.js';

/** A recipe that survives structured cloning. */
export interface ClipTask {
  readonly within: readonly (readonly Shape[])[];
  readonly without: readonly (readonly Shape[])[];
}

export default function* carveAll(orders: readonly ClipTask[]): Generator<Clipped> {
  const regionOf = (shapes: readonly Shape[]) => new Region(shapes);
  for (const { within, without } of orders)
    yield clip({ within: within.map(regionOf), without: without.map(regionOf) });
}
