/** What an act on the cache would touch, for the operator to see before it. */
import type { Cache } from '../../../cache/cache.js';
import { type Filter, matchesFilter, matchesObservation } from '../../../cache/flush/filter.js';
import type { FilterCount, Route } from '../../../console/api-types.js';
import type { Steps } from '../../../runtime/steps.js';
import { mappingsIn, routeOf } from './summaries.js';

/** A screenful. More are lifted by their source. */
const MAX_CONTRADICTED = 20;

export function* countOf(cache: Cache, filter: Filter, now: number): Steps<FilterCount> {
  const count = { entries: 0, fresh: 0, observations: 0, fleet: cache.fleet !== undefined };
  for (const entry of cache.entries()) {
    yield;
    if (!matchesFilter(filter, entry)) continue;
    count.entries++;
    if (now < entry.freshUntil) count.fresh++;
  }
  for (const observation of cache.observations()) {
    yield;
    if (matchesObservation(filter, observation)) count.observations++;
  }
  return count;
}

/** The mappings that have a contradicted area, each once. */
export function* contradictedIn(cache: Cache): Steps<Route[]> {
  const routes = new Map<string, Route>();
  for (const entry of cache.entries()) {
    yield;
    const [mapping] = mappingsIn(entry.answer);
    if (mapping && cache.isContradicted(entry)) routes.set(`${mapping.source} ${mapping.sourceId}`, routeOf(mapping));
    if (routes.size === MAX_CONTRADICTED) break;
  }
  return [...routes.values()];
}
