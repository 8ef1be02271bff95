/** The worker thread's side of the workshop. */
import type { Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { type Carving, carve } from './clip.js';

/** A recipe that survives structured cloning. */
export interface Order {
  readonly within: readonly (readonly Shape[])[];
  readonly without: readonly (readonly Shape[])[];
}

export default function* carveAll(orders: readonly Order[]): Generator<Carving> {
  const regionOf = (shapes: readonly Shape[]) => new Region(shapes);
  for (const { within, without } of orders)
    yield carve({ within: within.map(regionOf), without: without.map(regionOf) });
}
