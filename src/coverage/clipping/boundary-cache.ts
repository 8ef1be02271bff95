import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';

/** Boundaries by their keys. Past its size, the one that was used longest ago goes. */
export class BoundaryCache {
  readonly #regions: LRUCache<string, Region>;

  constructor(maxBytes: number) {
    this.#regions = new LRUCache({ maxSize: maxBytes, sizeCalculation: (region) => region.bytes });
  }

  /** Gives back the equal one that is here already, if there is one. */
  keep(region: Region): Region {
    const kept = this.#regions.get(region.key);
    if (!kept) this.#regions.set(region.key, region);
    return kept ?? region;
  }

  get(key: string): Region | undefined {
    return this.#regions.get(key);
  }
}
