import { type CacheOptions, SHARES } from '../options.js';

/** Upstream disagreed with the claim at `at`. No copy of it fetched before `until` is an area. */
export interface Contradiction {
  readonly claim: string;
  readonly at: number;
  readonly until: number;
}

const CONTRADICTION_BYTES = 240;

export class Contradictions {
  /** No area fetched before this time is let in, since contradictions that ran until then had to be forgotten. */
  horizon = 0;
  readonly #options: CacheOptions;
  readonly #limit: number;
  /** Oldest first. */
  readonly #byClaim = new Map<string, Contradiction>();

  constructor(options: CacheOptions) {
    this.#options = options;
    this.#limit = Math.ceil((options.maxMemory * SHARES.contradictions) / CONTRADICTION_BYTES);
  }

  get all(): Contradiction[] {
    return [...this.#byClaim.values()];
  }

  get bytes(): number {
    return this.#byClaim.size * CONTRADICTION_BYTES;
  }

  of(claim: string | undefined): Contradiction | undefined {
    return claim === undefined ? undefined : this.#byClaim.get(claim);
  }

  /** Whether a copy of the claim fetched at that time is known to be contradicted. */
  covers(claim: string, fetched: number): boolean {
    return fetched < (this.#byClaim.get(claim)?.until ?? -Infinity);
  }

  /** Whether such a copy is contradicted, or may be by a contradiction that had to be forgotten. */
  bars(claim: string, fetched: number): boolean {
    return fetched < this.horizon || this.covers(claim, fetched);
  }

  /** False if one that lasts as long is known already. */
  add(contradiction: Contradiction, now: number): boolean {
    if (this.covers(contradiction.claim, contradiction.until - 1)) return false;
    this.#byClaim.delete(contradiction.claim);
    this.#byClaim.set(contradiction.claim, contradiction);
    for (const { claim, until } of this.#byClaim.values()) {
      const outlivedEveryCopy = until + this.#options.maxTtl + this.#options.maxStale < now;
      if (!outlivedEveryCopy && this.#byClaim.size <= this.#limit) break;
      this.#byClaim.delete(claim);
      this.horizon = Math.max(this.horizon, until);
    }
    return true;
  }
}
