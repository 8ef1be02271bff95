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

/**
 * Under load an answer is kept just long enough to reach V8's old generation, which is costly to collect. So the newest
 * takes over the object of the oldest, and a plain point or circle is copied into it as numbers.
 */
class RecentAnswer {
  time = 0;
  /** An upper bound on `time` for this answer and all added before it, so that a scan can stop early. */
  latestTime = 0;
  sequence = 0;
  scope = '';
  /** All of its routes as one, for the log. */
  route = '';
  /** Undefined if `route` is the only one. */
  routes: readonly string[] | undefined;
  bytes = 0;
  #lat = 0;
  #lon = 0;
  /** NaN for a point. */
  #radius = 0;
  #otherLocation: Location | undefined;

  get location(): Location {
    if (this.#otherLocation) return this.#otherLocation;
    const at = { lat: this.#lat, lon: this.#lon };
    return Number.isNaN(this.#radius) ? { kind: 'Point', at } : { kind: 'Circle', at, radius: this.#radius };
  }

  set location(location: Location) {
    const isPlain = (location.kind === 'Point' || location.kind === 'Circle') && location.at.alt === undefined;
    this.#otherLocation = isPlain ? undefined : location;
    if (!isPlain) return;
    this.#lat = location.at.lat;
    this.#lon = location.at.lon;
    this.#radius = location.kind === 'Point' ? Number.NaN : location.radius;
  }

  gives(route: string): boolean {
    return this.routes?.includes(route) ?? route === this.route;
  }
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
  /** Oldest first. */
  readonly #answers: RecentAnswer[] = [];
  readonly #maxBytes: number;
  #bytes = 0;
  #latestTime = -Infinity;

  constructor({ maxMemory }: CacheOptions) {
    this.#maxBytes = Math.ceil(maxMemory * SHARES.recentAnswers);
  }

  get bytes(): number {
    return this.#bytes;
  }

  add(scope: string, location: Location, answer: Answer, { time, sequence }: QueryStamp): void {
    const { route } = summarize(answer);
    const bytes = ANSWER_BYTES + bytesOfLocation(location) + 2 * scope.length + 4 * route.length;
    if (bytes > Math.min(this.#maxBytes, MAX_BYTES)) return;
    const routes = routesOf(answer);
    this.#latestTime = Math.max(this.#latestTime, time);
    const recent = this.#makeRoom(bytes) ?? new RecentAnswer();
    recent.time = time;
    recent.latestTime = this.#latestTime;
    recent.sequence = sequence;
    recent.scope = scope;
    recent.location = location;
    recent.route = route;
    recent.routes = routes.length === 1 ? undefined : routes;
    recent.bytes = bytes;
    this.#answers.push(recent);
    this.#bytes += bytes;
  }

  /** None may count as later than the areas that are asked for from now on. */
  setBack(now: number): void {
    this.#latestTime = Math.min(this.#latestTime, now);
    for (const recent of this.#answers) recent.time = Math.min(recent.time, now);
  }

  /** An answer that was asked for later than the area, inside it, and that disagrees with it. */
  against(area: CandidateArea): Pick<RecentAnswer, 'location' | 'route'> | undefined {
    const { scope, boundary, route, fetched, sequence } = area;
    for (let i = this.#answers.length - 1; i >= 0; i--) {
      const recent = this.#answers[i];
      if (recent.latestTime <= fetched) break;
      const isLater = recent.time > fetched && recent.sequence >= sequence;
      if (isLater && recent.scope === scope && !recent.gives(route) && boundary.holds(recent.location))
        return { location: recent.location, route: recent.route };
    }
    return undefined;
  }

  /** Drops the oldest answers until one of `bytes` fits, and returns the last that it dropped. */
  #makeRoom(bytes: number): RecentAnswer | undefined {
    let dropped: RecentAnswer | undefined;
    while (this.#answers.length >= MAX_ANSWERS || this.#bytes + bytes > this.#maxBytes) {
      dropped = this.#answers.shift();
      this.#bytes -= dropped?.bytes ?? 0;
    }
    return dropped;
  }
}
