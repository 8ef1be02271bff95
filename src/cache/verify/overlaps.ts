import type { Location } from '../../location/location.js';
import type { SpatialEntry } from '../entry.js';
import type { CacheState } from '../state.js';

/** Overlaps past these are not left open to harm: where two areas differ, a lookup is a miss. */
const MAX_CHECKS = 8;

/** Places to ask upstream about, since the new area and one with another route both claim them. */
export function disputedPlaces(state: CacheState, area: SpatialEntry, now: number): Location[] {
  const places = new Set<Location>();
  for (const other of state.memory.around(area.scope, area.boundary)) {
    if (
      other.route === area.route ||
      state.endOf(other) <= now ||
      state.contradictions.covers(other.claim, other.fetched)
    )
      continue;
    // A last resort gives no hits itself, but may show a hole that the new area lacks.
    const place = heldOf(other, area) ?? (other.kind === 'area' ? heldOf(area, other) : undefined);
    if (place && places.add(place).size >= MAX_CHECKS) break;
  }
  return [...places];
}

function heldOf(inner: SpatialEntry, outer: SpatialEntry): Location | undefined {
  return inner.boundary.innerLocations().find((place) => outer.boundary.holds(place));
}
