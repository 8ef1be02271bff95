import type { Region } from '../../location/region/region.js';
import { type Clock, within } from '../../runtime/clock.js';
import { type Entry, entryOf, type SpatialEntry, type StoredEntry } from '../entry.js';
import type { CacheEvent, FleetState } from '../events.js';
import { type Filter, matchesFilter } from '../flush/filter.js';
import type { CacheOptions } from '../options.js';
import type { Question } from '../question.js';
import type { CacheState } from '../state.js';
import { isShareable } from '../storage/shareable.js';
import type { Contradiction } from '../verify/contradictions.js';
import { InvalidationStream } from './invalidation-stream.js';
import { Keys } from './keys.js';
import { FleetReader } from './reader.js';
import type { SharedStore } from './shared-store.js';
import { StoreMonitor } from './store-monitor.js';
import { Tombstones } from './tombstones.js';
import { FleetWriter } from './writer.js';

/** Lookups go on after their callers have stopped waiting, so they need a bound of their own. */
const MAX_LOOKUPS = 512;
const MAX_SURVEYS = 256;
/** Flushes that may wait for the store. */
const MAX_UNSENT = 1000;

export class TooManyFlushes extends Error {}

/** This node's part in a fleet that shares one store. The store can only help: nothing here fails a query. */
export class Fleet {
  readonly #options: CacheOptions;
  readonly #holdings: CacheState;
  readonly #clock: Clock;
  readonly #report: (event: CacheEvent) => void;
  readonly #reader: FleetReader;
  readonly #writer: FleetWriter;
  readonly #endings = new Tombstones((question) => this.#remove(question));
  readonly #stream: InvalidationStream;
  readonly #link: StoreMonitor;
  #lookups = 0;
  #surveys = 0;
  #surveyed: Promise<void> = Promise.resolve();

  constructor(
    store: SharedStore,
    options: CacheOptions,
    holdings: CacheState,
    clock: Clock,
    report: (event: CacheEvent) => void,
  ) {
    const keys = new Keys(options.prefix);
    this.#options = options;
    this.#holdings = holdings;
    this.#clock = clock;
    this.#report = report;
    this.#writer = new FleetWriter(store, keys, options, clock);
    this.#reader = new FleetReader(store, keys, holdings.memory, clock, (key) => this.#writer.forget(key));
    this.#stream = new InvalidationStream(store, keys.stream, holdings, options, clock, () => {
      this.#writer.forget();
      report({ event: 'fleet-break' });
    });
    this.#link = new StoreMonitor(
      this.#stream,
      () => store.set(keys.probe, '', 1000),
      clock,
      (state, cause) => report({ event: 'fleet-state', state, cause }),
      () => this.#endings.resend(clock.now()),
    );
  }

  get state(): FleetState {
    return this.#link.state;
  }

  get unsentFlushes(): number {
    return this.#holdings.place.unsent.length;
  }

  /** Waits up to `ms` for this node to have read the stream and sent its flushes, and says whether it has. */
  async inStep(ms: number): Promise<boolean> {
    const until = this.#clock.now() + ms;
    const done = (): boolean => this.#link.usable && this.unsentFlushes === 0;
    while (!done() && this.#clock.now() < until)
      await within(this.#clock, until - this.#clock.now(), this.#link.nextRound());
    return done();
  }

  /** Undefined while the store is not to be asked. */
  entriesFor(question: Question): Promise<StoredEntry[]> | undefined {
    return this.#lookUp(async () => this.#usable(await this.#reader.entriesFor(question)));
  }

  /** What other nodes have that may overlap a new area. These reads go one at a time, behind the callers'. */
  rivalsOf(area: SpatialEntry): Promise<StoredEntry[]> | undefined {
    if (!this.#link.usable || this.#surveys >= MAX_SURVEYS) return undefined;
    this.#surveys++;
    const survey = this.#surveyed.then(async () =>
      this.#link.usable ? this.#usable(await this.#reader.rivalsOf(area)) : [],
    );
    const done = (): void => void this.#surveys--;
    this.#surveyed = survey.then(done, done);
    return survey;
  }

  boundary(key: string): Promise<Region | undefined> | undefined {
    return /^[\da-f]{32}$/.test(key) ? this.#lookUp(() => this.#reader.boundary(key)) : undefined;
  }

  share(entry: Entry): void {
    if (!isShareable(entry)) return;
    // A sequence that is only ours would let the entry pass flushes on other nodes.
    if (!this.#link.usable || entry.sequence > this.#holdings.place.cursor) {
      this.#report({ event: 'fleet-write', result: 'dropped' });
      return;
    }
    this.#endings.replace(entry);
    this.#writer.write(entry).then((result) => {
      if (result !== 'dropped') this.#link.wrote(result === 'ok' ? undefined : result);
      this.#report({ event: 'fleet-write', result: result instanceof Error ? 'failed' : result });
    });
  }

  end(question: Question): void {
    this.#endings.end(question.key, this.#clock.now());
  }

  announce(contradiction: Contradiction): void {
    this.#stream.announce(contradiction);
    this.#link.hurry();
  }

  /** Applies it here at once. It gets its true sequence when the store has taken it. */
  flush(filter: Filter): number {
    const { place, flushes } = this.#holdings;
    if (place.unsent.length >= MAX_UNSENT) throw new TooManyFlushes(`${MAX_UNSENT} flushes already wait for Redis`);
    place.unsent = [...place.unsent, { ...filter }];
    this.#link.hurry();
    // The lowest number will do, unless it is so old that the flush would be dropped while answers are on their way.
    const recent = this.#clock.now() - (this.#options.maxTtl + this.#options.maxStale) / 2;
    return this.#holdings.flush({ sequence: Math.max(flushes.sequence + 1, Math.floor(recent) * 1000), filter });
  }

  close(): void {
    this.#link.close();
  }

  async #remove(question: string): Promise<boolean> {
    if (!this.#link.usable) return false;
    const result = await this.#writer.remove(question);
    if (result instanceof Error) this.#link.wrote(result);
    return result === 'ok';
  }

  #usable(entries: readonly StoredEntry[]): StoredEntry[] {
    const { place, flushes } = this.#holdings;
    if (!this.#stream.caughtUp) return [];
    const standing = entries.filter((stored) => {
      const entry = entryOf(stored);
      return !this.#endings.covers(entry) && !place.unsent.some((filter) => matchesFilter(filter, entry));
    });
    // Its writer may have been ahead of us, and our next flush must still be later than the entry.
    return standing.map((stored) => ({ ...stored, sequence: Math.min(stored.sequence, flushes.sequence) }));
  }

  #lookUp<T>(read: () => Promise<T>): Promise<T> | undefined {
    if (!this.#link.usable || this.#lookups >= MAX_LOOKUPS) return undefined;
    this.#lookups++;
    return read().finally(() => this.#lookups--);
  }
}
