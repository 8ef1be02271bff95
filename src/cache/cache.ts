import type { Region } from '../location/region/region.js';
import type { LocatedQuery } from '../lost/messages.js';
import { type Clock, watched } from '../runtime/clock.js';
import { inSlices } from '../runtime/slices.js';
import type { Entry, Kind, QueryStamp } from './entry.js';
import type { CacheEvent } from './events.js';
import { Fleet } from './fleet/fleet.js';
import type { SharedStore } from './fleet/shared-store.js';
import type { Filter } from './flush/filter.js';
import { type Fetched, Ingest, type StoreResult, type Want } from './ingest.js';
import { type Found, lastResort, lookUp } from './lookup.js';
import { type Page, pageOf } from './memory/listing.js';
import type { CacheOptions } from './options.js';
import { Question, type Tree } from './question.js';
import { CacheState } from './state.js';

/** A hit in this last share of an entry's life renews it. */
const RENEWAL_SHARE = 0.1;

/** The cache as the resolver sees it. It never asks upstream: it says what it has and what it wants checked. */
export class Cache {
  readonly holdings: CacheState;
  readonly options: CacheOptions;
  readonly #clock: Clock;
  readonly #learner: Ingest;
  readonly #report: (event: CacheEvent) => void;
  #fleet: Fleet | undefined;

  constructor(options: CacheOptions, clock: Clock, report: (event: CacheEvent) => void) {
    this.options = options;
    this.#clock = watched(clock, (now) => this.holdings.setBack(now));
    this.#report = report;
    this.holdings = new CacheState(options, this.#clock);
    this.#learner = new Ingest(options, this.#clock, this.holdings, report);
  }

  get fleet(): Fleet | undefined {
    return this.#fleet;
  }

  /** From now on, shares what it learns through the store. A snapshot is to be read before this. */
  join(store: SharedStore): Fleet {
    this.#fleet = new Fleet(store, this.options, this.holdings, this.#clock, this.#report);
    this.#learner.fleet = this.#fleet;
    return this.#fleet;
  }

  question(query: LocatedQuery, trees: readonly Tree[]): Question {
    return new Question(query, trees, this.options);
  }

  lookUp(question: Question): Found {
    const found = lookUp(this.holdings, question, this.#clock.now(), this.options.mode);
    const used = found.hit ?? found.stale;
    if (used) this.holdings.memory.touch(used);
    return found;
  }

  /** Brings what the fleet knows about the question into memory. Undefined if there is no need, or nobody to ask. */
  loadFromFleet(question: Question, { stale }: Found): Promise<readonly Want[]> | undefined {
    // In `upstream-first`, a fresh entry counts as stale.
    if (stale && this.#clock.now() < stale.freshUntil) return undefined;
    return this.#fleet
      ?.entriesFor(question)
      ?.then((entries) => entries.flatMap((stored) => this.#learner.adopt(stored)));
  }

  /** `disclaimed` are the scopes whose trees have just said that the place is not theirs. */
  lastResort(question: Question, disclaimed: readonly string[]): Entry | undefined {
    const entry = lastResort(this.holdings, question, disclaimed, this.#clock.now());
    if (entry) this.holdings.memory.touch(entry);
    return entry;
  }

  /** Whether the question that this entry has just answered should be asked again, and why. */
  checkAfter(hit: Entry, chance: number): 'renewal' | 'audit' | undefined {
    if (hit.kind === 'negative') return undefined;
    if (!hit.renewed && hit.freshUntil - this.#clock.now() < (hit.freshUntil - hit.fetched) * RENEWAL_SHARE) {
      hit.renewed = true;
      return 'renewal';
    }
    return chance < this.options.audit ? 'audit' : undefined;
  }

  /** To be taken when a query leaves, and handed back with its answer. */
  stamp(): QueryStamp {
    return { time: this.#clock.now(), sequence: this.holdings.flushes.sequence, epoch: this.holdings.epoch };
  }

  /** One of several trees has said that the place is not its own. What it said before must not wait for the others. */
  disclaimed(question: Question, disclaimer: Fetched): void {
    this.#learner.disclaimed(question, disclaimer);
  }

  store(question: Question, fetched: Fetched): Promise<StoreResult> {
    return this.#learner.store(question, fetched);
  }

  boundary(key: string): Region | undefined {
    return this.holdings.memory.boundary(key);
  }

  /** Returns how many entries went. */
  flush(filter: Filter): number {
    return this.#fleet?.flush(filter) ?? this.holdings.flush(this.holdings.flushes.next(filter, this.#clock.now()));
  }

  /** The entries that the filter names, by id: how many there are, and the first `limit` after the id given. */
  list(filter: Filter, after: string, limit: number): Promise<Page> {
    return inSlices(this.#clock, pageOf(this.holdings, filter, after, limit, this.#clock.now()));
  }

  isContradicted({ claim, fetched }: Entry): boolean {
    return claim !== undefined && this.holdings.contradictions.covers(claim, fetched);
  }

  usage(): { bytes: number; entries: Readonly<Record<Kind, number>> } {
    return { bytes: this.holdings.bytes, entries: this.holdings.memory.counts };
  }
}
