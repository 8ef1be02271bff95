import { LRUCache } from 'lru-cache';
import type { Location } from '../../location/location.js';
import { bytesOfLocation } from '../../location/region/memory-size.js';
import type { Region } from '../../location/region/region.js';
import type { Answer } from '../../lost/messages.js';
import { detach } from '../../runtime/strings.js';
import { routesOf, summarize } from '../answer-summary.js';
import type { QueryStamp } from '../entry.js';
import { type CacheOptions, SHARES } from '../options.js';

/** Every area that comes from Redis is tested against them all. */
const MAX_WITNESSES = 512;
const WITNESS_BYTES = 300;
/** Room for any real address. A polygon of thousands of points would make each of those tests slow. */
const MAX_BYTES = 16_384;

interface Witness {
  time: number;
  readonly sequence: number;
  readonly scope: string;
  readonly location: Location;
  readonly routes: readonly string[];
  /** All of them as one, for the log. */
  readonly route: string;
}

/** An area as it asks to be let in. */
export interface CandidateArea {
  readonly claim: string;
  readonly scope: string;
  readonly boundary: Region;
  readonly route: string;
  readonly fetched: number;
  readonly sequence: number;
}

/** Upstream's latest answers, for the areas that they disprove but that come late: from Redis, or by a slow query. */
export class RecentAnswers {
  readonly #latest: LRUCache<number, Witness>;
  #count = 0;

  constructor({ maxMemory }: CacheOptions) {
    const maxSize = Math.ceil(maxMemory * SHARES.witnesses);
    this.#latest = new LRUCache({ maxSize, maxEntrySize: Math.min(maxSize, MAX_BYTES) });
  }

  get bytes(): number {
    return this.#latest.calculatedSize;
  }

  add(scope: string, location: Location, answer: Answer, { time, sequence }: QueryStamp): void {
    const { route } = summarize(answer);
    const size = WITNESS_BYTES + bytesOfLocation(location) + 2 * scope.length + 4 * route.length;
    const witness = { scope: detach(scope), location, routes: routesOf(answer), route, time, sequence };
    this.#latest.set(this.#count++, witness, { size });
    if (this.#latest.size > MAX_WITNESSES) this.#latest.pop();
  }

  /** None may count as later than the areas that are asked for from now on. */
  setBack(now: number): void {
    for (const witness of this.#latest.values()) witness.time = Math.min(witness.time, now);
  }

  /** The route of an answer that was asked for later than the area, inside it, and that disagrees with it. */
  against({ scope, boundary, route, fetched, sequence }: CandidateArea): string | undefined {
    return this.#latest.find(
      (witness) =>
        witness.time > fetched &&
        witness.sequence >= sequence &&
        witness.scope === scope &&
        !witness.routes.includes(route) &&
        boundary.holds(witness.location),
    )?.route;
  }
}
