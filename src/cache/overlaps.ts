import type { Location } from '../location/location.js';
import type { Placed } from './entry.js';
import type { Holdings } from './holdings.js';

/** Overlaps past these are not left open to harm: where two areas differ, a lookup is a miss. */
const MAX_CHECKS = 8;

/** Places to ask upstream about, since the new area and one with another route both claim them. */
export function disputedPlaces(holdings: Holdings, area: Placed, now: number): Location[] {
  const places = new Set<Location>();
  for (const other of holdings.memory.around(area.scope, area.boundary)) {
    if (other.kind !== 'area' || other.route === area.route || holdings.endOf(other) <= now) continue;
    const place = heldOf(other, area) ?? heldOf(area, other);
    if (place && places.add(place).size >= MAX_CHECKS) break;
  }
  return [...places];
}

function heldOf(inner: Placed, outer: Placed): Location | undefined {
  return inner.boundary.innerLocations().find((place) => outer.boundary.holds(place));
}
