import { LRUCache } from 'lru-cache';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Location } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { hasWarning } from '../../lost/errors.js';
import { isRegisteredSos } from '../../lost/services.js';
import { namesOnePlace } from '../answer-summary.js';
import { type Entry, isSpatial, KINDS, type Kind, type SpatialEntry, serviceOf } from '../entry.js';
import { SHARES } from '../options.js';
import { EntryLru } from './lru.js';
import { QuestionCells } from './question-cells.js';

const PIN_BYTES = 160;
/** Of prefill's share, what its pins may take. */
const PINS_SHARE = 0.1;

/**
 * The memory tier: it holds entries and finds them, and knows none of the rules. It has three parts, so that nothing
 * which is cheap to make evicts what an outage needs.
 */
export class Memory {
  readonly counts = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<Kind, number>;
  /** Goes up with every entry that comes or goes. */
  changes = 0;
  readonly questionCells = new QuestionCells();
  /** Boundaries of districts and larger. */
  readonly #areas: EntryLru;
  /** Answers to single questions, and boundaries of a street, a house or a service that nobody knows. */
  readonly #questions: EntryLru;
  readonly #prefilled: EntryLru;
  /** The claims, and keys of questions, whose entries belong to prefill whoever has fetched them last. */
  readonly #pins: LRUCache<string, true>;
  readonly #indexes = new Map<string, RegionIndex<SpatialEntry>>();

  constructor(maxMemory: number) {
    const lruOf = (share: number): EntryLru => new EntryLru(maxMemory * share, (entry) => this.#removed(entry));
    this.#areas = lruOf(SHARES.areas);
    this.#questions = lruOf(SHARES.questions);
    this.#prefilled = lruOf(SHARES.prefill * (1 - PINS_SHARE));
    const maxSize = Math.ceil(maxMemory * SHARES.prefill * PINS_SHARE);
    this.#pins = new LRUCache({ maxSize, sizeCalculation: () => PIN_BYTES });
  }

  get bytes(): number {
    return this.#areas.bytes + this.#questions.bytes + this.#prefillBytes;
  }

  get hasQuestions(): boolean {
    return this.counts.exact + this.counts.doubtful + this.counts.negative > 0;
  }

  get(id: string): Entry | undefined {
    return this.#questions.peek(id) ?? this.#areas.peek(id) ?? this.#prefilled.peek(id);
  }

  /** The areas and last resorts that may hold the location's centre. A wide shape would touch far more, and none could serve it. */
  near(scope: string, location: Location): readonly SpatialEntry[] {
    const index = this.#indexes.get(scope);
    if (!index) return [];
    return location.kind === 'civic' ? index.near(location) : index.at(centreOf(location));
  }

  /** Those that may overlap the region. */
  around(scope: string, region: Region): readonly SpatialEntry[] {
    return this.#indexes.get(scope)?.around(region) ?? [];
  }

  boundary(key: string): Region | undefined {
    return this.#areas.boundary(key) ?? this.#prefilled.boundary(key) ?? this.#questions.boundary(key);
  }

  /** False if the entry is too large to keep, or a newer one has its place. */
  add(entry: Entry): boolean {
    const held = this.get(entry.id);
    if (held && held.fetched > entry.fetched) return false;
    this.remove(held);
    const added = this.#pins.has(pinOf(entry)) && this.#addPrefilled(entry);
    return added || this.#insert(entry, this.#usualPlaceOf(entry));
  }

  /** Moves the entry, and those that will replace it, out of the reach of other traffic. */
  pin(entry: Entry): void {
    this.#pins.set(pinOf(entry), true);
    const pinned = this.#prefilled.peek(entry.id);
    if (pinned) this.#prefilled.touch(pinned);
    else if (this.has(entry)) this.add(entry);
  }

  /** Observations take their memory from the entries for single questions. */
  reserveForObservations(bytes: number): void {
    this.#questions.reserve(bytes);
  }

  has(entry: Entry): boolean {
    return this.get(entry.id) === entry;
  }

  touch(entry: Entry): void {
    if (!this.#areas.touch(entry) && !this.#questions.touch(entry)) this.#prefilled.touch(entry);
  }

  remove(entry: Entry | undefined): void {
    if (!entry || !this.has(entry)) return;
    for (const lru of [this.#areas, this.#questions, this.#prefilled]) lru.remove(entry.id);
  }

  *entries(): Generator<Entry> {
    yield* this.#areas.entries();
    yield* this.#prefilled.entries();
    yield* this.#questions.entries();
  }

  get #prefillBytes(): number {
    return this.#prefilled.bytes + this.#pins.calculatedSize;
  }

  #usualPlaceOf(entry: Entry): EntryLru {
    return isSpatial(entry) && !namesOnePlace(entry.answer) && !isForUnknownService(entry)
      ? this.#areas
      : this.#questions;
  }

  /** What has to make room goes back among the other entries. */
  #addPrefilled(entry: Entry): boolean {
    const lru = this.#prefilled;
    for (let oldest = lru.leastRecent; oldest && !lru.hasRoomFor(entry); oldest = lru.leastRecent) {
      lru.remove(oldest.id);
      this.#insert(oldest, this.#usualPlaceOf(oldest));
    }
    return this.#insert(entry, lru);
  }

  #insert(entry: Entry, lru: EntryLru): boolean {
    if (!lru.add(entry)) return false;
    this.counts[entry.kind]++;
    this.changes++;
    if (isSpatial(entry)) {
      const index = this.#indexes.get(entry.scope) ?? new RegionIndex<SpatialEntry>();
      this.#indexes.set(entry.scope, index);
      index.add(entry.boundary, entry);
    } else this.questionCells.add(entry);
    this.#areas.reserve(this.#prefillBytes);
    return true;
  }

  #removed(entry: Entry): void {
    this.counts[entry.kind]--;
    this.changes++;
    if (!isSpatial(entry)) return void this.questionCells.remove(entry);
    const index = this.#indexes.get(entry.scope);
    index?.remove(entry.boundary, entry);
    if (index?.size === 0) this.#indexes.delete(entry.scope);
  }
}

/** Anybody can make up services without end, and each would bring the same boundary under a scope of its own. */
function isForUnknownService(entry: Entry): boolean {
  return hasWarning(entry.answer, 'serviceSubstitution') && !isRegisteredSos(serviceOf(entry));
}

function pinOf({ question, claim = '' }: Entry): string {
  return question ?? claim;
}
