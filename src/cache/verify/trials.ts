import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';
import type { History } from '../grade.js';
import { type CacheOptions, SHARES } from '../options.js';

/** A box or hull sent in the place of a border has few corners; a border has more. */
const MAX_SIMPLE_CORNERS = 16;
/** A trial that got no verdict is not begun again at once, or every miss would cost nine queries. */
const RETRY_MS = 60_000;
const NOTE_BYTES = 160;

/** Which simple boundaries have been tried. Whatever is evicted here is merely tried again. */
export class Trials {
  readonly #options: CacheOptions;
  /** The time until which each note holds. */
  readonly #notes: LRUCache<string, number>;

  constructor(options: CacheOptions) {
    this.#options = options;
    const maxSize = Math.ceil(options.maxMemory * SHARES.trials);
    this.#notes = new LRUCache({ maxSize, sizeCalculation: (_, key) => NOTE_BYTES + key.length });
  }

  get bytes(): number {
    return this.#notes.calculatedSize;
  }

  isNeededFor(boundary: Region): boolean {
    return this.#options.audit > 0 && boundary.shapes.length > 0 && boundary.corners <= MAX_SIMPLE_CORNERS;
  }

  stateOf(claim: string, boundary: Region, source: string, now: number): History['trial'] {
    if (!this.isNeededFor(boundary)) return 'needless';
    if (this.#holds(`passed ${claim}`, now)) return 'passed';
    return this.#holds(`failed ${source.toLowerCase()}`, now) ? 'failed' : 'due';
  }

  isRunning(claim: string, now: number): boolean {
    return this.#holds(`running ${claim}`, now);
  }

  begin(claim: string, now: number): void {
    this.#notes.set(`running ${claim}`, now + RETRY_MS);
  }

  /** Lets the next answer with this boundary begin a trial again. */
  end(claim: string): void {
    this.#notes.delete(`running ${claim}`);
  }

  pass(claim: string): void {
    this.#notes.set(`passed ${claim}`, Infinity);
  }

  fail(source: string, now: number): void {
    this.#notes.set(`failed ${source.toLowerCase()}`, now + this.#options.maxTtl);
  }

  #holds(note: string, now: number): boolean {
    return now < (this.#notes.get(note) ?? -Infinity);
  }
}
