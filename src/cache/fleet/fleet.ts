import { centreOf } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { type Clock, within } from '../../runtime/clock.js';
import type { Entry, SpatialEntry, StoredEntry } from '../entry.js';
import type { CacheEvent, FleetState } from '../events.js';
import { type Filter, matchesFilter, matchesObservation } from '../flush/filter.js';
import type { Observation } from '../observations/observations.js';
import type { CacheOptions } from '../options.js';
import type { Question } from '../question.js';
import type { CacheState } from '../state.js';
import { isShareable } from '../storage/shareable.js';
import type { Contradiction } from '../verify/contradictions.js';
import { InvalidationStream } from './invalidation-stream.js';
import { Keys } from './keys.js';
import { SharedObservations, type StoredObservation } from './observations.js';
import { FleetReader, MAX_TREES_READ } from './reader.js';
import type { SharedStore } from './shared-store.js';
import { StoreMonitor } from './store-monitor.js';
import { Tombstones } from './tombstones.js';
import { FleetWriter, type WriteResult } from './writer.js';

/** Lookups go on after their callers have stopped waiting, so they need a bound of their own. */
const MAX_LOOKUPS = 512;
const MAX_RIVAL_READS = 256;
/** Flushes that may wait for the store. */
const MAX_UNSENT = 1000;

export class TooManyFlushes extends Error {}

/** This node's part in a fleet that shares one store. The store can only help: nothing here fails a query. */
export class Fleet {
  readonly #options: CacheOptions;
  readonly #state: CacheState;
  readonly #clock: Clock;
  readonly #report: (event: CacheEvent) => void;
  readonly #reader: FleetReader;
  readonly #observations: SharedObservations;
  readonly #writer: FleetWriter;
  readonly #tombstones = new Tombstones((question) => this.#remove(question));
  readonly #stream: InvalidationStream;
  readonly #monitor: StoreMonitor;
  #lookups = 0;
  #rivalReads = 0;
  #lastRivalRead: Promise<void> = Promise.resolve();

  constructor(
    store: SharedStore,
    options: CacheOptions,
    state: CacheState,
    clock: Clock,
    report: (event: CacheEvent) => void,
  ) {
    const keys = new Keys(options.prefix);
    this.#options = options;
    this.#state = state;
    this.#clock = clock;
    this.#report = report;
    this.#observations = new SharedObservations(store, keys);
    this.#writer = new FleetWriter(store, keys, options, clock);
    this.#reader = new FleetReader(store, keys, state.memory, clock, (key) => this.#writer.forget(key));
    this.#stream = new InvalidationStream(store, keys.stream, state, options, clock, () => {
      this.#writer.forget();
      report({ event: 'fleet-break' });
    });
    this.#monitor = new StoreMonitor(
      this.#stream,
      () => store.set(keys.probe, '', 1000),
      clock,
      (state, cause) => report({ event: 'fleet-state', state, cause }),
      () => this.#tombstones.resend(clock.now()),
    );
  }

  /** Begins to follow the stream. A snapshot is to be read before this. */
  start(): void {
    this.#monitor.start();
  }

  get state(): FleetState {
    return this.#monitor.state;
  }

  get unsentFlushes(): number {
    return this.#state.streamPosition.unsent.length;
  }

  /** Waits up to `ms` for this node to have read the stream and sent its flushes and expiries, and says whether it has. */
  async inStep(ms: number): Promise<boolean> {
    const until = this.#clock.now() + ms;
    const done = (): boolean => this.#monitor.usable && this.unsentFlushes + this.#stream.unsentExpiries.length === 0;
    while (!done() && this.#clock.now() < until)
      await within(this.#clock, until - this.#clock.now(), this.#monitor.nextRound());
    return done();
  }

  /** Undefined while the store is not to be asked. */
  entriesFor(question: Question): Promise<StoredEntry[]> | undefined {
    return this.#lookUp(async () => this.#usable(await this.#reader.entriesFor(question)));
  }

  /** Those in the question's own cell, or if `within` is more than 0, the nearest within that many metres. */
  observationsFor({ scopes, cell, location }: Question, within: number): Promise<StoredObservation[]> | undefined {
    const read = (scope: string): Promise<StoredObservation[]> =>
      within === 0 || location.kind === 'civic' || typeof cell === 'string'
        ? this.#observations.at(scope, cell)
        : this.#observations.nearest(scope, cell, centreOf(location), within, this.#clock.now());
    return this.#lookUp(async () =>
      this.#usable((await Promise.all(scopes.slice(0, MAX_TREES_READ).map(read))).flat()),
    );
  }

  /** What other nodes have that may overlap a new area. These reads go one at a time, behind the callers'. */
  rivalsOf(area: SpatialEntry): Promise<StoredEntry[]> | undefined {
    if (!this.#monitor.usable || this.#rivalReads >= MAX_RIVAL_READS) return undefined;
    this.#rivalReads++;
    const read = this.#lastRivalRead.then(async () =>
      this.#monitor.usable ? this.#usable(await this.#reader.rivalsOf(area)) : [],
    );
    const done = (): void => void this.#rivalReads--;
    this.#lastRivalRead = read.then(done, done);
    return read;
  }

  boundary(key: string): Promise<Region | undefined> | undefined {
    return /^[\da-f]{32}$/.test(key) ? this.#lookUp(() => this.#reader.boundary(key)) : undefined;
  }

  /** Writes the entry to the store, unless it can tell where a caller was. */
  share(entry: Entry): void {
    if (!isShareable(entry)) return;
    this.#write(entry.sequence, () => {
      this.#tombstones.replace(entry);
      return this.#writer.write(entry);
    });
  }

  shareObservation(stored: StoredObservation): void {
    this.#write(stored.sequence, () => this.#writer.writeObservation(stored));
  }

  /** Deletes a question's entry from the store. */
  end(id: string): void {
    this.#tombstones.end(id, this.#clock.now());
  }

  /** Whether a flush of this node's, which the store does not have yet, names the observation. */
  isFlushed(observation: Observation): boolean {
    return this.#state.streamPosition.unsent.some((filter) => matchesObservation(filter, observation));
  }

  /** Whether this node has ended or flushed the entry, although the store may not know it yet. */
  isWithdrawn(entry: Entry): boolean {
    const { unsent } = this.#state.streamPosition;
    return this.#tombstones.covers(entry) || unsent.some((filter) => matchesFilter(filter, entry));
  }

  /** Tells the other nodes. */
  announce(contradiction: Contradiction): void {
    this.#stream.announce(contradiction);
    this.#monitor.hurry();
  }

  /** Applies the flush here at once. It gets its true sequence when the store has taken it. */
  flush(filter: Filter): number {
    const { streamPosition, flushes } = this.#state;
    if (this.unsentFlushes >= MAX_UNSENT) throw new TooManyFlushes(`${MAX_UNSENT} flushes already wait for Redis`);
    streamPosition.addUnsent(filter);
    this.#monitor.hurry();
    // The lowest number will do, unless it is so old that the flush would be dropped while answers are on their way.
    const recent = this.#clock.now() - (this.#options.maxTtl + this.#options.maxStale) / 2;
    return this.#state.flush({ sequence: Math.max(flushes.sequence + 1, Math.floor(recent) * 1000), filter });
  }

  /** Sends what waits for the stream without waiting for the next round. */
  hurry(): void {
    this.#monitor.hurry();
  }

  close(): void {
    this.#monitor.close();
  }

  #write(sequence: number, write: () => Promise<WriteResult>): void {
    // A sequence that is only ours would let what is written pass flushes on other nodes.
    if (!this.#monitor.usable || sequence > this.#state.streamPosition.cursor)
      return void this.#report({ event: 'fleet-write', result: 'dropped' });
    write().then((result) => {
      if (result !== 'dropped') this.#monitor.wrote(result === 'ok' ? undefined : result);
      this.#report({ event: 'fleet-write', result: result instanceof Error ? 'failed' : result });
    });
  }

  async #remove(question: string): Promise<boolean> {
    if (!this.#monitor.usable) return false;
    const result = await this.#writer.remove(question);
    if (result instanceof Error) this.#monitor.wrote(result);
    return result === 'ok';
  }

  /** While the stream is being read from its start, a flush that voids these entries may still be ahead. */
  #usable<T>(entries: T[]): T[] {
    return this.#stream.caughtUp ? entries : [];
  }

  #lookUp<T>(read: () => Promise<T>): Promise<T> | undefined {
    if (!this.#monitor.usable || this.#lookups >= MAX_LOOKUPS) return undefined;
    this.#lookups++;
    return read().finally(() => this.#lookups--);
  }
}
