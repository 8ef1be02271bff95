import { LRUCache } from 'lru-cache';
import type { Region } from '../../location/region/region.js';
import { isFailure } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import { gives, isEvidence } from '../answer-summary.js';
import type { History } from '../grade.js';
import { type CacheOptions, SHARES } from '../options.js';

/** A box or hull sent in the place of a border has few corners; a border has more. */
const MAX_SIMPLE_CORNERS = 16;
/** A trial that upstream failed to answer is not begun again for this long, or every miss would cost nine queries. */
const RETRY_MS = 60_000;
const NOTE_BYTES = 160;

/** `open`: upstream did not answer for every point. */
export type TrialVerdict = 'passed' | 'failed' | 'open';

/** A trial passes if upstream gave the boundary's own route for each of its points. */
export function verdictOf(answers: readonly Answer[], points: number, route: string): TrialVerdict {
  const heard = answers.filter((answer) => !isFailure(answer));
  if (!heard.every((answer) => isEvidence(answer) && gives(answer, route))) return 'failed';
  return points > 0 && heard.length === points ? 'passed' : 'open';
}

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

  stateOf(claim: string, boundary: Region | undefined, source: string, now: number): History['trial'] {
    if (!boundary || !this.isNeededFor(boundary)) return 'needless';
    if (this.#holds(`passed ${claim}`, now)) return 'passed';
    return this.#holds(`failed ${source.toLowerCase()}`, now) ? 'failed' : 'due';
  }

  isRunning(claim: string, now: number): boolean {
    return this.#holds(`running ${claim}`, now);
  }

  /** False if the claim's trial is under way, or was begun within the last minute. */
  begin(claim: string, now: number): boolean {
    if (this.isRunning(claim, now)) return false;
    this.#notes.set(`running ${claim}`, now + RETRY_MS);
    return true;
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
