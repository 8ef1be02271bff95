import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';
import type { Clock } from '../../runtime/clock.js';
import { boundariesOf } from '../answer-summary.js';
import { type Entry, isSpatial } from '../entry.js';
import type { CacheOptions } from '../options.js';
import { encodeBoundary, encodeEntry, toText } from '../storage/format.js';
import { listingsOf } from './grid.js';
import type { Keys } from './keys.js';
import { observationText, type StoredObservation, tileOf } from './observations.js';
import type { SharedStore } from './shared-store.js';

/** What may be on its way to the store. Past it, writes are dropped. */
const MAX_PENDING_BYTES = 16 * 2 ** 20;
const COMMAND_BYTES = 1000;
/** A boundary is not sent again for this long, and lives that much longer than its entries to make up for it. */
const BOUNDARY_REST_MS = 10 * 60_000;
const MAX_RESTING = 4096;

export type WriteResult = 'ok' | 'dropped' | Error;

function resultOf(write: Promise<unknown>): Promise<WriteResult> {
  return write.then(
    () => 'ok',
    (error: Error) => error,
  );
}

/** Writes behind the reply. Nobody waits for it, and nothing is tried again. */
export class FleetWriter {
  readonly #store: SharedStore;
  readonly #keys: Keys;
  readonly #options: CacheOptions;
  readonly #clock: Clock;
  readonly #sentAt = new LRUCache<string, number>({ max: MAX_RESTING });
  #pendingBytes = 0;

  constructor(store: SharedStore, keys: Keys, options: CacheOptions, clock: Clock) {
    this.#store = store;
    this.#keys = keys;
    this.#options = options;
    this.#clock = clock;
  }

  async write(entry: Entry): Promise<WriteResult> {
    const { maxTtl, maxStale } = this.#options;
    const now = this.#clock.now();
    const until = entry.freshUntil + maxStale;
    const ttlMs = maxTtl + maxStale;
    if (until <= now || this.#pendingBytes >= MAX_PENDING_BYTES) return 'dropped';

    const regions = boundariesOf(entry.answer).filter(
      ({ key }) => now >= (this.#sentAt.get(key) ?? -Infinity) + BOUNDARY_REST_MS,
    );
    const writes = regions.map((region) => this.#writeBoundary(region, now, ttlMs + BOUNDARY_REST_MS));
    writes.push(this.#set(this.#keys.entry(entry.id), toText({ entry: encodeEntry(entry) }), until - now));
    if (isSpatial(entry)) {
      const listOf = this.#keys.cells(entry.scope);
      for (const { cell, hint } of listingsOf(entry.boundary)) {
        const member = `${entry.id} ${entry.boundary.key} ${hint}`;
        writes.push(this.#counted(0, this.#store.enlist(listOf(cell), member, { until, now, ttlMs })));
      }
    }
    return resultOf(Promise.all(writes));
  }

  async writeObservation(stored: StoredObservation): Promise<WriteResult> {
    const { cell, time, observed } = stored.observation;
    const [now, ttlMs] = [this.#clock.now(), this.#options.maxTtl + this.#options.maxStale];
    const until = time + ttlMs;
    if (until <= now || this.#pendingBytes >= MAX_PENDING_BYTES) return 'dropped';
    const writes = [this.#set(this.#keys.observation(observed.scope, cell), observationText(stored), until - now)];
    if (typeof cell === 'number') {
      const list = this.#keys.tile(observed.scope, tileOf(cell));
      writes.push(this.#counted(0, this.#store.enlist(list, String(cell), { until, now, ttlMs })));
    }
    return resultOf(Promise.all(writes));
  }

  async remove(id: string): Promise<WriteResult> {
    if (this.#pendingBytes >= MAX_PENDING_BYTES) return 'dropped';
    return resultOf(this.#counted(0, this.#store.delete(this.#keys.entry(id))));
  }

  /** The store no longer has this boundary, or with no key, may have none of them. */
  forget(boundary?: string): void {
    if (boundary === undefined) this.#sentAt.clear();
    else this.#sentAt.delete(boundary);
  }

  #writeBoundary(region: Region, now: number, ttlMs: number): Promise<void> {
    this.#sentAt.set(region.key, now);
    return this.#set(this.#keys.boundary(region.key), toText(encodeBoundary(region)), ttlMs).catch((error: unknown) => {
      this.forget(region.key);
      throw error;
    });
  }

  #set(key: string, text: string, ttlMs: number): Promise<void> {
    return this.#counted(text.length, this.#store.set(key, text, ttlMs));
  }

  #counted(bytes: number, write: Promise<void>): Promise<void> {
    this.#pendingBytes += bytes + COMMAND_BYTES;
    return write.finally(() => {
      this.#pendingBytes -= bytes + COMMAND_BYTES;
    });
  }
}
