import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';

/** Boundaries by their keys. Past its size, the least recently used boundary is evicted. */
export class BoundaryCache {
  readonly #regions: LRUCache<string, Region>;

  constructor(maxBytes: number) {
    this.#regions = new LRUCache({ maxSize: maxBytes, sizeCalculation: (region) => region.bytes });
  }

  /** Stores the region and returns it, or returns an equal region that is stored already. */
  keep(region: Region): Region {
    const kept = this.#regions.get(region.key);
    if (!kept) this.#regions.set(region.key, region);
    return kept ?? region;
  }

  get(key: string): Region | undefined {
    return this.#regions.get(key);
  }
}
