import type { Answer } from '../lost/messages.js';
import type { Clock } from '../runtime/clock.js';
import { withBoundaries } from './answer-summary.js';
import type { Entry, QueryStamp } from './entry.js';
import { entryOf, type StoredEntry, spatialId } from './entry.js';
import { StreamPosition } from './fleet/stream-position.js';
import { Expiries, type ExpiryRecord } from './flush/expiries.js';
import { matchesFilter, matchesObservation } from './flush/filter.js';
import { type Flush, FlushLog, voids } from './flush/flush-log.js';
import { Memory } from './memory/memory.js';
import { type Observation, Observations } from './observations/observations.js';
import { type CacheOptions, SHARES } from './options.js';
import { type Contradiction, Contradictions } from './verify/contradictions.js';
import { DisputedPlaces } from './verify/disputed-places.js';
import { RecentAnswers } from './verify/recent-answers.js';
import { Trials } from './verify/trials.js';

/**
 * All that the cache knows. Flushes and contradictions are applied to memory as they come, and `Admission` applies
 * them to each new entry, so a hit has to check none of them.
 */
export class CacheState {
  readonly memory: Memory;
  readonly flushes: FlushLog;
  readonly expiries: Expiries;
  readonly contradictions: Contradictions;
  readonly trials: Trials;
  readonly recentAnswers: RecentAnswers;
  readonly disputedPlaces: DisputedPlaces;
  readonly observations: Observations;
  readonly streamPosition = new StreamPosition();
  /** Goes up whenever the clock is set back. */
  epoch = 0;
  readonly options: CacheOptions;
  readonly #clock: Clock;
  #otherChanges = 0;
  #withdrawals = 0;

  constructor(options: CacheOptions, clock: Clock) {
    this.options = options;
    this.#clock = clock;
    this.memory = new Memory(options.maxMemory);
    this.flushes = new FlushLog(options);
    this.expiries = new Expiries(options);
    this.contradictions = new Contradictions(options);
    this.trials = new Trials(options);
    this.recentAnswers = new RecentAnswers(options);
    this.disputedPlaces = new DisputedPlaces(options);
    this.observations = new Observations(options.maxMemory * SHARES.observations);
  }

  /** Goes up whenever something changes that a snapshot would hold. */
  get changes(): number {
    const observed = this.options.lastResort.within > 0 ? this.observations.changes : 0;
    return this.memory.changes + observed + this.#otherChanges + this.#withdrawals;
  }

  /** Goes up with every flush, expiry and new contradiction. */
  get withdrawals(): number {
    return this.#withdrawals;
  }

  get bytes(): number {
    const { memory, flushes, contradictions, trials, recentAnswers, disputedPlaces, observations } = this;
    const parts = [memory, flushes, contradictions, trials, recentAnswers, disputedPlaces, observations];
    return parts.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** The time after which the entry serves nobody. */
  endOf(entry: StoredEntry): number {
    const end = entry.freshUntil + (entry.kind === 'negative' ? 0 : this.options.maxStale);
    return Math.min(end, entry.keepUntil ?? end);
  }

  /** Whether a flush or an expiry has come since a query left, or the clock was set back. */
  isOvertaken({ time, sequence, epoch }: QueryStamp): boolean {
    return sequence < this.flushes.sequence || epoch !== this.epoch || time <= this.expiries.lastDue(this.#clock.now());
  }

  endOfObservation({ time }: Observation): number {
    return time + this.options.maxTtl + this.options.maxStale;
  }

  /** The answer with the boundaries that we hold in the place of equal ones. */
  share<A extends Answer>(answer: A): A {
    return withBoundaries(answer, (boundary) => boundary && this.memory.boundary(boundary.key));
  }

  /** Removes what the flush names, and returns how many of those entries could still serve somebody. */
  flush(flush: Flush): number {
    const now = this.#clock.now();
    this.flushes.add(flush, now);
    this.#withdrawals++;
    const named = [...this.memory.entries()].filter((entry) => voids(flush, entry));
    for (const entry of named) this.memory.remove(entry);
    for (const observation of this.observations.all())
      if (matchesObservation(flush.filter, observation)) this.observations.remove(observation);
    return named.filter((entry) => now < this.endOf(entry)).length;
  }

  /** Makes what the expiry names stale from its time on, and returns how many entries that are so far. */
  expire(expiry: ExpiryRecord): number {
    const { filter, at } = expiry;
    const now = this.#clock.now();
    this.#otherChanges++;
    if (!this.expiries.add(expiry, now)) return 0;
    this.#withdrawals++;
    const isNamed = (entry: Entry): boolean =>
      entry.fetched <= at && entry.freshUntil > at && matchesFilter(filter, entry);
    const named = [...this.memory.entries()].filter(isNamed);
    const fresh = named.filter(({ freshUntil }) => freshUntil > now).length;
    for (const entry of named) entry.freshUntil = at;
    for (const observation of this.observations.all())
      if (observation.time <= at && matchesObservation(filter, observation)) this.observations.expire(observation, at);
    return fresh;
  }

  /** Every entry must be confirmed by upstream before it is a hit again, but still serves in an outage. */
  expireAll(): void {
    const now = this.#clock.now();
    for (const entry of this.memory.entries()) entry.freshUntil = Math.min(entry.freshUntil, now);
    for (const observation of this.observations.all()) this.observations.expire(observation, now);
    this.#otherChanges++;
  }

  /**
   * For when the clock is set back. What is now dated in the future has no known age, so it expires. Contradictions and failed trials keep
   * their end times, so they last longer by the size of the step.
   */
  setBack(now: number): void {
    for (const entry of this.memory.entries()) {
      if (entry.fetched > now) Object.assign(entry, { fetched: now, freshUntil: Math.min(entry.freshUntil, now) });
    }
    for (const observation of this.observations.all()) {
      if (observation.time <= now) continue;
      observation.time = now;
      this.observations.expire(observation, now);
    }
    this.recentAnswers.setBack(now);
    this.epoch++;
    this.#otherChanges++;
  }

  /** Records the contradiction or its lifting, and turns the area that it names into a last resort. */
  contradict(contradiction: Contradiction): void {
    if (this.contradictions.add(contradiction, this.#clock.now())) {
      this.#withdrawals++;
      if (contradiction.lifted) this.#clearEpisode(contradiction);
    }
    const area = this.memory.get(spatialId('area', contradiction.claim));
    if (!area || area.fetched >= contradiction.until) return;
    this.memory.remove(area);
    this.memory.add(entryOf({ ...area, kind: 'last-resort' }));
  }

  /** The routes that upstream gave for a while no longer count against the area, in the cells around it. */
  #clearEpisode({ claim, area, routes = [], until }: Contradiction): void {
    this.disputedPlaces.forget(claim);
    if (!area || !routes.some(Boolean)) return;
    const now = this.#clock.now();
    for (const observation of this.observations.all()) {
      const { observed, mixed, time } = observation;
      if (observed.scope !== area.scope) continue;
      const passing = routes.includes(observed.route) ? time < until : mixed && routes.includes(mixed.route);
      if (passing && matchesObservation({ bbox: area.box }, observation)) this.observations.expire(observation, now);
    }
  }
}
