import type { Location } from '../../location/location.js';
import type { LocationCheck } from '../checks.js';
import type { SpatialEntry } from '../entry.js';
import type { CacheState } from '../state.js';

/** For each new area. Further overlaps do no harm: where two areas differ, a lookup is a miss. */
const MAX_CHECKS = 8;

/** Places to ask upstream about, since the new area and one with another route both claim them. */
export function overlapChecks(state: CacheState, area: SpatialEntry, now: number): LocationCheck[] {
  const places = new Set<Location>();
  for (const other of state.memory.around(area.scope, area.boundary)) {
    if (
      other.route === area.route ||
      state.endOf(other) <= now ||
      state.contradictions.covers(other.claim, other.fetched)
    )
      continue;
    // A last resort gives no hits itself, but may show a hole that the new area lacks.
    const place = placeInBoth(other, area) ?? (other.kind === 'area' ? placeInBoth(area, other) : undefined);
    if (place && places.add(place).size >= MAX_CHECKS) break;
  }
  return [...places].map((location) => ({ check: 'overlap', location }));
}

function placeInBoth(inner: SpatialEntry, outer: SpatialEntry): Location | undefined {
  return inner.boundary.innerLocations().find((place) => outer.boundary.holds(place));
}
