import { LRUCache } from 'lru-cache';
import type { Location } from '../../location/location.js';
import { bytesOfLocation } from '../../location/region/memory-size.js';
import type { Region } from '../../location/region/region.js';
import type { Answer } from '../../lost/messages.js';
import { routesOf, summarize } from '../answer-summary.js';
import type { QueryStamp } from '../entry.js';
import { type CacheOptions, SHARES } from '../options.js';

/** Every area that comes from Redis is tested against them all. */
const MAX_ANSWERS = 512;
const ANSWER_BYTES = 300;
/** Room for any real address. A polygon of thousands of points would make each of those tests slow. */
const MAX_BYTES = 16_384;

interface RecentAnswer {
  time: number;
  /** An upper bound on `time` for this answer and all added before it, so that a scan can stop early. */
  readonly latestTime: number;
  readonly sequence: number;
  readonly scope: string;
  readonly location: Location;
  readonly routes: readonly string[];
  /** All of them as one, for the log. */
  readonly route: string;
}

/** A boundary with its route, before it is admitted. */
export interface CandidateArea {
  readonly claim: string;
  readonly scope: string;
  readonly answer: Answer;
  readonly boundary: Region;
  readonly route: string;
  readonly fetched: number;
  readonly sequence: number;
}

/**
 * Upstream's latest answers, for the areas that they disprove but that come late: from Redis, or by a slow query.
 * Observations cannot do this, since they keep no exact place, no notFound and no NO-CACHE answer.
 */
export class RecentAnswers {
  readonly #latest: LRUCache<number, RecentAnswer>;
  #count = 0;
  #latestTime = -Infinity;

  constructor({ maxMemory }: CacheOptions) {
    const maxSize = Math.ceil(maxMemory * SHARES.recentAnswers);
    this.#latest = new LRUCache({ maxSize, maxEntrySize: Math.min(maxSize, MAX_BYTES) });
  }

  get bytes(): number {
    return this.#latest.calculatedSize;
  }

  add(scope: string, location: Location, answer: Answer, { time, sequence }: QueryStamp): void {
    const { route } = summarize(answer);
    const size = ANSWER_BYTES + bytesOfLocation(location) + 2 * scope.length + 4 * route.length;
    this.#latestTime = Math.max(this.#latestTime, time);
    const recent = { scope, location, routes: routesOf(answer), route, time, latestTime: this.#latestTime, sequence };
    this.#latest.set(this.#count++, recent, { size });
    if (this.#latest.size > MAX_ANSWERS) this.#latest.pop();
  }

  /** None may count as later than the areas that are asked for from now on. */
  setBack(now: number): void {
    this.#latestTime = Math.min(this.#latestTime, now);
    for (const recent of this.#latest.values()) recent.time = Math.min(recent.time, now);
  }

  /** An answer that was asked for later than the area, inside it, and that disagrees with it. */
  against({
    scope,
    boundary,
    route,
    fetched,
    sequence,
  }: CandidateArea): Pick<RecentAnswer, 'location' | 'route'> | undefined {
    // The last one added comes first, since nothing ever calls `get` on this list.
    for (const recent of this.#latest.values()) {
      if (recent.latestTime <= fetched) break;
      const isLater = recent.time > fetched && recent.sequence >= sequence;
      if (isLater && recent.scope === scope && !recent.routes.includes(route) && boundary.holds(recent.location))
        return recent;
    }
    return undefined;
  }
}
