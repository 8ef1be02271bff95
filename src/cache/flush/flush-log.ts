import type { Entry } from '../entry.js';
import type { Observation } from '../observations/observations.js';
import { type CacheOptions, SHARES } from '../options.js';
import { type Filter, matchesFilter, matchesObservation } from './filter.js';

export interface Flush {
  /** A time in microseconds, and never less than the one before. */
  readonly sequence: number;
  readonly filter: Filter;
}

const FLUSH_BYTES = 300;
/** Every entry that comes from storage is tested against all that are kept. */
const MAX_FLUSHES = 1000;

/** The flushes that can still matter to an entry which is on its way or in storage. */
export class FlushLog {
  readonly #options: CacheOptions;
  #flushes: Flush[] = [];
  #sequence = 0;
  #bytes = 0;

  constructor(options: CacheOptions) {
    this.#options = options;
  }

  /** The number that a query leaving now carries. */
  get sequence(): number {
    return this.#sequence;
  }

  get all(): readonly Flush[] {
    return this.#flushes;
  }

  get bytes(): number {
    return this.#bytes;
  }

  next(filter: Filter, now: number): Flush {
    return { sequence: Math.max(now * 1000, this.#sequence + 1), filter };
  }

  add(flush: Flush, now: number): void {
    const oldest = (now - this.#options.maxTtl - this.#options.maxStale) * 1000;
    this.#sequence = Math.max(this.#sequence, flush.sequence);
    this.#flushes = [...this.#flushes, flush].filter(({ sequence }) => sequence >= oldest);
    // With no room left, the two oldest become one that names everything: too much is voided, never too little.
    this.#bytes = this.#flushes.reduce((sum, { filter }) => sum + bytesOf(filter), 0);
    while (this.#bytes > this.#options.maxMemory * SHARES.flushes || this.#flushes.length > MAX_FLUSHES) {
      const merged = this.#flushes.splice(0, 2);
      this.#flushes.unshift({ sequence: Math.max(...merged.map(({ sequence }) => sequence)), filter: {} });
      this.#bytes += merged.reduce((sum, { filter }) => sum - bytesOf(filter), bytesOf({}));
      if (this.#flushes.length === 1) break;
    }
  }

  /** Numbers never go back, even when the clock does. */
  advanceTo(sequence: number): void {
    this.#sequence = Math.max(this.#sequence, sequence);
  }

  /** Whether a flush after the one numbered `sequence` names the observation. */
  voidsObservation(observation: Observation, sequence: number): boolean {
    const names = (flush: Flush): boolean => flush.sequence > sequence && matchesObservation(flush.filter, observation);
    return sequence < this.#sequence && this.#flushes.some(names);
  }

  voids(entry: Entry): boolean {
    return entry.sequence < this.#sequence && this.#flushes.some((flush) => voids(flush, entry));
  }
}

export function voids({ sequence, filter }: Flush, entry: Entry): boolean {
  return sequence > entry.sequence && matchesFilter(filter, entry);
}

function bytesOf({ service = '', source = '', sourceId = '' }: Filter): number {
  return FLUSH_BYTES + 2 * (service.length + source.length + sourceId.length);
}
