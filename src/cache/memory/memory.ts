import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { type Entry, isSpatial, KINDS, type Kind, type SpatialEntry } from '../entry.js';
import { SHARES } from '../options.js';
import { EntryLru } from './lru.js';

/** The memory tier: it holds entries and finds them, and knows none of the rules. */
export class Memory {
  readonly counts = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Record<Kind, number>;
  /** Goes up with every entry that comes or goes. */
  changes = 0;
  readonly #spatial: EntryLru;
  readonly #questions: EntryLru;
  readonly #indexes = new Map<string, RegionIndex<SpatialEntry>>();

  constructor(maxMemory: number) {
    this.#spatial = new EntryLru(maxMemory * SHARES.areas, (entry) => this.#removed(entry));
    this.#questions = new EntryLru(maxMemory * SHARES.questions, (entry) => this.#removed(entry));
  }

  get bytes(): number {
    return this.#spatial.bytes + this.#questions.bytes;
  }

  get hasQuestions(): boolean {
    return this.#questions.size > 0;
  }

  forQuestion(key: string): Entry | undefined {
    return this.#questions.peek(key);
  }

  spatial(id: string): Entry | undefined {
    return this.#spatial.peek(id);
  }

  /** The areas and last resorts that may hold the location. */
  near(scope: string, location: Location): readonly SpatialEntry[] {
    return this.#indexes.get(scope)?.near(location) ?? [];
  }

  /** Those that may overlap the region. */
  around(scope: string, region: Region): readonly SpatialEntry[] {
    return this.#indexes.get(scope)?.around(region) ?? [];
  }

  boundary(key: string): Region | undefined {
    return this.#spatial.boundary(key) ?? this.#questions.boundary(key);
  }

  /** False if the entry is too large to keep, or a newer one has its place. */
  add(entry: Entry): boolean {
    const lru = this.#lruOf(entry);
    if ((lru.peek(entry.id)?.fetched ?? -Infinity) > entry.fetched || !lru.add(entry)) return false;
    this.counts[entry.kind]++;
    this.changes++;
    if (isSpatial(entry)) {
      const index = this.#indexes.get(entry.scope) ?? new RegionIndex<SpatialEntry>();
      this.#indexes.set(entry.scope, index);
      index.add(entry.boundary, entry);
    }
    return true;
  }

  /** Observations take their memory from the entries for single questions. */
  reserveForObservations(bytes: number): void {
    this.#questions.reserve(bytes);
  }

  has(entry: Entry): boolean {
    return this.#lruOf(entry).peek(entry.id) === entry;
  }

  touch(entry: Entry): void {
    this.#lruOf(entry).touch(entry.id);
  }

  remove(entry: Entry | undefined): void {
    if (entry && this.has(entry)) this.#lruOf(entry).remove(entry.id);
  }

  *entries(): Generator<Entry> {
    yield* this.#spatial.entries();
    yield* this.#questions.entries();
  }

  #lruOf(entry: Entry): EntryLru {
    return isSpatial(entry) ? this.#spatial : this.#questions;
  }

  #removed(entry: Entry): void {
    this.counts[entry.kind]--;
    this.changes++;
    if (!isSpatial(entry)) return;
    const index = this.#indexes.get(entry.scope);
    index?.remove(entry.boundary, entry);
    if (index?.size === 0) this.#indexes.delete(entry.scope);
  }
}
