import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';
import { boundariesOf } from '../answer-summary.js';
import { bytesOf, type Entry } from '../entry.js';

const HOLDING_BYTES = 120;

/** Entries within a budget of bytes, in which a boundary counts once however many of them have it. */
export class EntryLru {
  readonly #budget: number;
  /**
   * Only the order of eviction is left to the library: its own expiry would delete what is merely stale. The entry
   * itself is the key, so that a hit need not read its id.
   */
  readonly #byUse: LRUCache<Entry, true>;
  /** Oldest first. Copying the ids is instant, where a walk along the order of use takes tens of milliseconds. */
  readonly #byId = new Map<string, Entry>();
  readonly #boundaries = new Map<string, { readonly region: Region; readonly bytes: number; holders: number }>();
  #boundaryBytes = 0;
  #reserved = 0;

  constructor(budget: number, onRemoval?: (entry: Entry) => void) {
    this.#budget = Math.ceil(budget);
    this.#byUse = new LRUCache({
      maxSize: this.#budget,
      dispose: (_, entry) => {
        this.#byId.delete(entry.id);
        this.#release(entry);
        onRemoval?.(entry);
      },
    });
  }

  get size(): number {
    return this.#byUse.size;
  }

  get bytes(): number {
    return this.#byUse.calculatedSize + this.#boundaryBytes;
  }

  peek(id: string): Entry | undefined {
    return this.#byId.get(id);
  }

  /** Counts as a use. False if the entry is not here. */
  touch(entry: Entry): boolean {
    return this.#byUse.get(entry) !== undefined;
  }

  boundary(key: string): Region | undefined {
    return this.#boundaries.get(key)?.region;
  }

  /** Evicts until `reserved` bytes of the budget are free, and keeps them free for somebody else's use. */
  reserve(reserved: number): void {
    this.#reserved = reserved;
    while (this.bytes > this.#budget - reserved && this.size > 0) this.#byUse.pop();
  }

  /** The entry that would be evicted next. */
  get leastRecent(): Entry | undefined {
    return this.#byUse.rkeys().next().value ?? undefined;
  }

  /** Whether the entry would fit without evicting another. */
  hasRoomFor(entry: Entry): boolean {
    return this.bytes + sizeAlone(entry, bytesOf(entry)) <= this.#budget - this.#reserved;
  }

  /** False if the entry alone is over the budget. */
  add(entry: Entry): boolean {
    this.remove(entry.id);
    const size = bytesOf(entry);
    if (sizeAlone(entry, size) > this.#budget - this.#reserved) return false;
    for (const region of boundariesOf(entry.answer)) {
      const held = this.#boundaries.get(region.key) ?? { region, bytes: region.bytes + HOLDING_BYTES, holders: 0 };
      if (held.holders++ > 0) continue;
      this.#boundaries.set(region.key, held);
      this.#boundaryBytes += held.bytes;
    }
    this.#byUse.set(entry, true, { size });
    this.#byId.set(entry.id, entry);
    this.reserve(this.#reserved);
    return true;
  }

  remove(id: string): void {
    const entry = this.#byId.get(id);
    if (entry) this.#byUse.delete(entry);
  }

  /**
   * The entries of now, the oldest first, less those that are gone by the time they are reached.
   * Only their ids are copied, so that a slow reader keeps no evicted entry alive.
   */
  *entries(): Generator<Entry> {
    for (const id of [...this.#byId.keys()]) {
      const entry = this.peek(id);
      if (entry) yield entry;
    }
  }

  #release(entry: Entry): void {
    for (const { key } of boundariesOf(entry.answer)) {
      const held = this.#boundaries.get(key);
      if (!held || --held.holders > 0) continue;
      this.#boundaries.delete(key);
      this.#boundaryBytes -= held.bytes;
    }
  }
}

function sizeAlone({ answer }: Entry, size: number): number {
  return boundariesOf(answer).reduce((sum, { bytes }) => sum + bytes + HOLDING_BYTES, size);
}
