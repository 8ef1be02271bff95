import type { Region } from '../location/region/region.js';
import type { Answer } from '../lost/messages.js';
import type { Clock } from '../runtime/clock.js';
import { withBoundaries } from './answer-summary.js';
import { type Entry, entryOf, isSpatial, type StoredEntry, spatialId } from './entry.js';
import type { Filter } from './flush/filter.js';
import { type Flush, FlushLog, voids } from './flush/flush-log.js';
import { Memory } from './memory/memory.js';
import { type CacheOptions, CLOCK_SKEW_MS } from './options.js';
import { type Contradiction, Contradictions } from './verify/contradictions.js';
import { RecentAnswers } from './verify/recent-answers.js';
import { Trials } from './verify/trials.js';

/** Where this node stands in its fleet's stream of flushes and contradictions. */
export interface Place {
  /** The sequence of the last message read; 0 for none. */
  cursor: number;
  /** Flushes before this sequence are not known, so entries from before it count as expired. */
  floor: number;
  /** Our flushes that the stream does not have yet. */
  unsent: readonly Filter[];
}

/**
 * All that the cache knows, and the one gate through which an entry gets in, from upstream or from storage.
 * What is in memory has passed every flush and contradiction, so a hit has to check none of them.
 */
export class CacheState {
  readonly memory: Memory;
  readonly flushes: FlushLog;
  readonly contradictions: Contradictions;
  readonly trials: Trials;
  readonly recentAnswers: RecentAnswers;
  readonly place: Place = { cursor: 0, floor: 0, unsent: [] };
  /** Goes up whenever the clock is set back. */
  epoch = 0;
  readonly #options: CacheOptions;
  readonly #clock: Clock;
  #notices = 0;

  constructor(options: CacheOptions, clock: Clock) {
    this.#options = options;
    this.#clock = clock;
    this.memory = new Memory(options.maxMemory);
    this.flushes = new FlushLog(options);
    this.contradictions = new Contradictions(options);
    this.trials = new Trials(options);
    this.recentAnswers = new RecentAnswers(options);
  }

  /** Goes up whenever something changes that a snapshot would hold. */
  get changes(): number {
    return this.memory.changes + this.#notices;
  }

  get bytes(): number {
    return (
      this.memory.bytes + this.flushes.bytes + this.contradictions.bytes + this.trials.bytes + this.recentAnswers.bytes
    );
  }

  /** The time after which the entry serves nobody. */
  endOf(entry: StoredEntry): number {
    return entry.freshUntil + (entry.kind === 'negative' ? 0 : this.#options.maxStale);
  }

  /** The answer with the boundaries that we hold in the place of equal ones. */
  share<A extends Answer>(answer: A): A {
    return withBoundaries(answer, (boundary) => boundary && this.memory.boundary(boundary.key));
  }

  /** The entry as it is now held, which may be as a last resort; undefined if it is not kept. */
  admit(stored: StoredEntry): Entry | undefined {
    const now = this.#clock.now();
    // The clock that dated it may have been ahead, and no answer from now on could then count as later.
    const fetched = Math.min(stored.fetched, now);
    const unsure = stored.sequence < this.place.floor || stored.fetched > now + CLOCK_SKEW_MS;
    const freshUntil = Math.min(stored.freshUntil, fetched + this.#options.maxTtl, unsure ? now : Infinity);
    const entry = entryOf({ ...stored, fetched, freshUntil, answer: this.share(stored.answer) });
    if (this.endOf(entry) <= now || this.flushes.voids(entry)) return undefined;
    if (!isSpatial(entry)) return this.memory.add(entry) ? entry : undefined;

    const area = this.memory.spatial(spatialId('area', entry.claim));
    if (entry.kind === 'last-resort') {
      const needless = area && area.freshUntil >= entry.freshUntil;
      return !needless && this.memory.add(entry) ? entry : undefined;
    }
    if (this.contradictions.bars(entry.claim, entry.fetched) || this.#lacksTrial(entry, entry.boundary)) {
      return this.admit({ ...entry, kind: 'last-resort' });
    }
    if (!this.memory.add(entry)) return undefined;
    if (entry.tried) this.trials.pass(entry.claim);
    // A renewal that brought no later expiry is not worth another.
    if (area?.renewed && entry.freshUntil <= area.freshUntil) entry.renewed = true;
    const resort = this.memory.spatial(spatialId('last-resort', entry.claim));
    if (resort && resort.freshUntil <= entry.freshUntil) this.memory.remove(resort);
    return entry;
  }

  /** Removes what the flush names, and returns how many entries that were. */
  flush(flush: Flush): number {
    this.flushes.add(flush, this.#clock.now());
    this.#notices++;
    const named = [...this.memory.entries()].filter((entry) => voids(flush, entry));
    for (const entry of named) this.memory.remove(entry);
    return named.length;
  }

  /** Every entry must be confirmed by upstream before it is a hit again, but still serves in an outage. */
  expireAll(): void {
    const now = this.#clock.now();
    for (const entry of this.memory.entries()) entry.freshUntil = Math.min(entry.freshUntil, now);
    this.#notices++;
  }

  /** What is now dated in the future has no known age, so it expires. Bars and doubts are left to last longer. */
  setBack(now: number): void {
    for (const entry of this.memory.entries()) {
      if (entry.fetched > now) Object.assign(entry, { fetched: now, freshUntil: Math.min(entry.freshUntil, now) });
    }
    this.recentAnswers.setBack(now);
    this.epoch++;
    this.#notices++;
  }

  /** Makes the claim's area a last resort. */
  contradict(contradiction: Contradiction): void {
    this.contradictions.add(contradiction, this.#clock.now());
    this.#notices++;
    const area = this.memory.spatial(spatialId('area', contradiction.claim));
    if (!area || area.fetched >= contradiction.until) return;
    this.memory.remove(area);
    this.admit({ ...area, kind: 'last-resort' });
  }

  /** An area that was stored while trials were off. */
  #lacksTrial(entry: Entry, boundary: Region): boolean {
    return !entry.tried && this.trials.isNeededFor(boundary);
  }
}
