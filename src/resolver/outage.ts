/** The routes that may name the wrong PSAP, in the order in which a caller gets them when upstream has failed. */
import type { Cache } from '../cache/cache.js';
import type { Clock } from '../runtime/clock.js';
import type { DelegatedQuery } from './in-flight/table.js';
import type { LocalAnswers } from './local-answers.js';
import { asLastResort, fromObservation } from './reply.js';
import type { Served } from './trace.js';

/** `disclaimed` are the scopes whose trees have just said that the place is not theirs. */
export interface DoubtfulRoutes {
  /** From the cache. While Redis may still bring one, the next are not turned to. */
  lastResort(disclaimed: readonly string[]): Served | undefined;
  guess(disclaimed: readonly string[]): Served | undefined;
}

export function doubtfulRoutes(
  { query, question }: DelegatedQuery,
  local: LocalAnswers,
  { cache, clock, name }: { cache: Cache; clock: Clock; name: string },
): DoubtfulRoutes {
  return {
    lastResort(disclaimed) {
      const found = cache.lastResort(question, disclaimed);
      return found && ('observed' in found ? fromObservation(found, name) : asLastResort(found, clock.now()));
    },
    guess(disclaimed) {
      // The operator's own polygon is better than a neighbour's route, and that is better than one default for all.
      const regional = local.fallback(query, clock.now(), 'regional');
      const observation = regional ? undefined : cache.nearby(question, disclaimed);
      return regional ?? (observation ? fromObservation(observation, name) : local.fallback(query, clock.now()));
    },
  };
}

/** For a caller who has other records to turn to, which are better than any guess. */
export function givingUp(failure: Served): DoubtfulRoutes {
  return { lastResort: () => failure, guess: () => failure };
}
