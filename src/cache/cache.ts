import type { Region } from '../location/region/region.js';
import type { Answer, LocatedQuery } from '../lost/messages.js';
import { type Clock, watched } from '../runtime/clock.js';
import { inSlices } from '../runtime/slices.js';
import { Admission } from './admission.js';
import { boundariesOf } from './answer-summary.js';
import type { Check, Fetched, SettledCheck } from './checks.js';
import type { Entry, Kind, QueryStamp } from './entry.js';
import { spatialId } from './entry.js';
import { EntryWriter } from './entry-writer.js';
import type { CacheEvent } from './events.js';
import { Fleet } from './fleet/fleet.js';
import type { SharedStore } from './fleet/shared-store.js';
import { type Expiry, MAX_PENDING_EXPIRIES } from './flush/expiries.js';
import type { Filter } from './flush/filter.js';
import { Ingest, type StoreResult } from './ingest.js';
import { isContradicted, lastResort, nearby } from './last-resort.js';
import { cachedRoute, type Found, lookUp } from './lookup.js';
import { liveEntries, type Page, pageOf } from './memory/listing.js';
import type { Observation } from './observations/observations.js';
import { type CacheMode, type CacheOptions, RENEWAL_SHARE } from './options.js';
import { type PrefillKind, PrefillMarks } from './prefill-marks.js';
import { type FormerLists, Question, type Tree } from './question.js';
import { SharedEntries } from './shared-entries.js';
import { CacheState } from './state.js';
import { type Restored, restore, type SnapshotLines, snapshotLines } from './storage/snapshot.js';
import type { SnapshotSource } from './storage/snapshot-file.js';
import { ContradictionDetector } from './verify/contradiction-detector.js';
import { Lifting } from './verify/lifting.js';

export interface CacheDependencies {
  readonly clock: Clock;
  readonly report: (event: CacheEvent) => void;
  /** What the nodes of a fleet share. */
  readonly store?: SharedStore;
}

/** What may be seen of the fleet from outside the cache. */
export type FleetStatus = Pick<Fleet, 'state' | 'unsentFlushes' | 'inStep'>;

/**
 * The cache as the rest of the program sees it, and the one place where its parts are wired together.
 * It never asks upstream: it says what it has, and what it wants checked.
 */
export class Cache implements SnapshotSource {
  readonly options: CacheOptions;
  mode: CacheMode;
  readonly #clock: Clock;
  readonly #state: CacheState;
  readonly #fleet: Fleet | undefined;
  readonly #admission: Admission;
  readonly #ingest: Ingest;
  readonly #shared: SharedEntries;
  readonly #lifting: Lifting;
  readonly #marks: PrefillMarks;

  constructor(options: CacheOptions, { clock: unwatched, report, store }: CacheDependencies) {
    const clock = watched(unwatched, (now) => state.setBack(now));
    const state: CacheState = new CacheState(options, clock);
    const fleet = store && new Fleet(store, options, state, clock, report);
    const context = { options, clock, state, fleet, report };
    const detector = new ContradictionDetector(context);
    this.options = options;
    this.mode = options.mode;
    this.#clock = clock;
    this.#state = state;
    this.#fleet = fleet;
    this.#marks = new PrefillMarks(state);
    this.#admission = new Admission(context, detector);
    this.#ingest = new Ingest(context, new EntryWriter(context, this.#admission, this.#marks), detector);
    this.#lifting = new Lifting(context, detector);
    this.#shared = new SharedEntries(context, this.#admission);
  }

  /** Joins the fleet, if there is one. A snapshot is to be restored before this. */
  start(): void {
    this.#fleet?.start();
  }

  close(): void {
    this.#fleet?.close();
  }

  get fleet(): FleetStatus | undefined {
    return this.#fleet;
  }

  question(query: LocatedQuery, trees: readonly Tree[], former?: FormerLists): Question {
    return new Question(query, trees, this.options, former);
  }

  lookUp(question: Question, mode = this.mode): Found {
    const found = lookUp(this.#state, question, this.#clock.now(), mode);
    const used = found.hit ?? found.stale;
    if (used) this.#state.memory.touch(used);
    return found;
  }

  /** Brings what the fleet knows about the question into memory. Undefined if there is no need, or nobody to ask. */
  loadFromFleet(question: Question, { stale, unconfirmed }: Found): Promise<readonly Check[]> | undefined {
    // In `upstream-first`, a fresh entry counts as stale.
    const isFresh = stale?.scope === question.scope && this.#clock.now() < stale.freshUntil;
    // Another node may have asked in the caller's cell.
    if (unconfirmed) return stale && this.#shared.loadObservations(question, 0)?.then(() => []);
    if (isFresh) return undefined;
    return this.#shared.load(question);
  }

  /** `disclaimed` are the scopes whose trees have just said that the place is not theirs. */
  lastResort(question: Question, disclaimed: readonly string[]): Entry | Observation | undefined {
    const found = lastResort(this.#state, question, disclaimed, this.#clock.now());
    if (found && !('observed' in found)) this.#state.memory.touch(found);
    return found;
  }

  nearby(question: Question, disclaimed: readonly string[]): Observation | undefined {
    return nearby(this.#state, question, disclaimed, this.#clock.now());
  }

  /** Brings the fleet's observations around the location into memory. Undefined if there are none to ask for. */
  loadNearby(question: Question): Promise<unknown> | undefined {
    return question.location.kind === 'civic'
      ? undefined
      : this.#shared.loadObservations(question, this.options.lastResort.within);
  }

  /** Keeps what serves the question, now and after its next answer, out of the reach of other traffic. */
  pin(question: Question, kind: PrefillKind): void {
    const { hit, stale } = this.lookUp(question, 'cache-first');
    this.#marks.mark(question, kind);
    this.#marks.pinIfMarked(question, hit ?? stale ?? this.lastResort(question, []));
    this.#marks.pinIfMarked(question, this.#state.observations.get(question.scope, question.cell));
  }

  /** Whether the question that this entry has just answered should be asked again, and why. */
  checkAfter(hit: Entry, now: number, chance: number): 'renewal' | 'audit' | undefined {
    if (hit.kind === 'negative') return undefined;
    if (!hit.renewed && hit.freshUntil - now < (hit.freshUntil - hit.fetched) * RENEWAL_SHARE) {
      hit.renewed = true;
      return 'renewal';
    }
    return chance < this.options.audit ? 'audit' : undefined;
  }

  /** To be taken when a query leaves, and handed back with its answer. */
  stamp(question: Question): QueryStamp {
    const time = this.#clock.now();
    const { flushes, epoch } = this.#state;
    return { time, sequence: flushes.sequence, epoch, cachedRoute: cachedRoute(this.#state, question, time) };
  }

  /** Changes with every flush and expiry. A query that left under another value must not be shared with new callers. */
  get generation(): string {
    return `${this.#state.flushes.sequence} ${this.#state.expiries.lastDue(this.#clock.now())}`;
  }

  /** One of several trees has said that the place is not its own. What it said before must not wait for the others. */
  disclaimed(question: Question, disclaimer: Fetched): void {
    this.#ingest.disclaimed(question, disclaimer);
  }

  store(question: Question, fetched: Fetched): Promise<StoreResult> {
    return this.#ingest.store(question, fetched);
  }

  /** For a shape that upstream refused, and whose centre it then answered for. */
  async storeByCentre(shape: Question, centre: Question, fetched: Fetched): Promise<StoreResult> {
    const result = await this.#ingest.store(centre, fetched);
    this.#ingest.storeForShape(shape, fetched, result);
    return result;
  }

  /** Takes upstream's answers to a check, which are fewer than it asked for if there was no room to ask. */
  async settle(check: SettledCheck, answers: readonly Answer[]): Promise<readonly Check[]> {
    if (check.check === 'fleet') return this.#shared.settle(check);
    if (check.check === 'trial') return this.#ingest.settleTrial(check, answers);
    if (check.check === 'boundary') return this.#ingest.settleBoundary(check, answers[0]);
    this.#lifting.settle(check, answers);
    return [];
  }

  boundary(key: string): Region | undefined {
    return this.#state.memory.boundary(key);
  }

  /** Asks the fleet for a boundary that this node lacks. Undefined if there is nobody to ask. */
  sharedBoundary(key: string): Promise<Region | undefined> | undefined {
    return this.#fleet?.boundary(key);
  }

  /** Returns how many entries went. */
  flush(filter: Filter): number {
    return this.#fleet?.flush(filter) ?? this.#state.flush(this.#state.flushes.next(filter, this.#clock.now()));
  }

  /**
   * Makes what the filter names stale from a time on, if it was fetched by then. Returns how many fresh entries that
   * are so far, or undefined if too many expiries are pending.
   */
  expire(expiry: Expiry): number | undefined {
    if (expiry.at > this.#clock.now() && this.pendingExpiries().length >= MAX_PENDING_EXPIRIES) return undefined;
    this.#fleet?.hurry();
    return this.#state.expire(expiry);
  }

  pendingExpiries(): Expiry[] {
    return this.#state.expiries.pending(this.#clock.now());
  }

  /** Ends the contradictions that the filter names, on every node. Returns how many there were. */
  lift(filter: Filter): number {
    return this.#lifting.liftMatching(filter);
  }

  /** The sources whose areas need confirming, since upstream has contradicted one of them. */
  probations(): { source: string; until: number }[] {
    return this.#state.contradictions.probations(this.#clock.now());
  }

  /** The entries that the filter names, by id: how many there are, and the first `limit` after the id given. */
  list(filter: Filter, after: string, limit: number): Promise<Page> {
    return inSlices(this.#clock, pageOf(this.#state, filter, after, limit, this.#clock.now()));
  }

  /** The entries that can still serve somebody, for display. The cache may change between two of them. */
  entries(): Iterable<Entry> {
    return liveEntries(this.#state, this.#clock.now());
  }

  /** The observations that have not ended, for display. The cache may change between two of them. */
  *observations(): Iterable<Observation> {
    const now = this.#clock.now();
    for (const one of this.#state.observations.all()) if (now < this.#state.endOfObservation(one)) yield one;
  }

  /** Whether this last resort has the boundary and URIs of an area, as every caller on a border leaves one. */
  repeatsArea({ kind, claim = '' }: Entry): boolean {
    const area = kind === 'last-resort' ? this.#state.memory.get(spatialId('area', claim)) : undefined;
    return area !== undefined && this.#clock.now() < this.#state.endOf(area);
  }

  isContradicted(entry: Entry): boolean {
    return isContradicted(this.#state, entry);
  }

  /** Whether the entry's boundary is known to claim ground that has another route, so that no client is to get it. */
  isUntrue(entry: Entry, question: Question): boolean {
    const { kind, scope, claim = '', boundary, source, tried } = entry;
    if (scope !== question.scope) return true;
    if (kind === 'area') return false;
    const failed = !tried && this.#state.trials.stateOf(claim, boundary, source, this.#clock.now()) === 'failed';
    return failed || this.isContradicted(entry);
  }

  usage(): { bytes: number; entries: Readonly<Record<Kind, number>>; observations: number } {
    const { bytes, memory, observations } = this.#state;
    return { bytes, entries: memory.counts, observations: observations.size };
  }

  get changes(): number {
    return this.#state.changes;
  }

  get withdrawals(): number {
    return this.#state.withdrawals;
  }

  snapshot(): Iterable<string> {
    return snapshotLines(this.#state, this.#clock.now());
  }

  restore(lines: SnapshotLines, outdated = false): Promise<Restored> {
    return restore(this.#state, this.#admission, lines, outdated);
  }

  /** Builds, step by step, the indexes that restored boundaries would otherwise build at their first use. */
  *indexBoundaries(): Generator<unknown> {
    for (const { answer } of this.#state.memory.entries()) {
      for (const boundary of boundariesOf(answer)) yield* boundary.prepare();
      yield;
    }
  }
}
