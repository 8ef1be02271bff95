import type { Check } from '../cache/checks.js';
import type { Entry } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import { within } from '../runtime/clock.js';
import type { DelegatedQuery } from './in-flight/table.js';
import { type DoubtfulRoute, Miss, type MissParts } from './miss.js';
import type { MissTimes } from './miss-decision.js';
import type { PassedBoundaries } from './passed-boundaries.js';
import { fromEntry } from './reply.js';
import type { LookupResult, Served, Step } from './trace.js';

/** All that a query gives Redis before it asks upstream. With a timer that fires late, it stays within 50 ms. */
export const REDIS_MS = 45;

/** One caller's turn with some trees. */
export interface Turn {
  readonly delegated: DelegatedQuery;
  readonly started: number;
  readonly steps: Step[];
  readonly boundaries: PassedBoundaries;
  /** Set if we do not recurse for the caller: what it gets in the place of a miss. */
  readonly redirect?: Served;
  /** These two are needed only for a miss. */
  times(): MissTimes;
  readonly doubtful: DoubtfulRoute;
}

/** Answers a query that the table gives to trees: from memory, else from Redis, else as a miss. */
export class Delegator {
  readonly #parts: MissParts;
  readonly #random: () => number;

  constructor(parts: MissParts, random: () => number) {
    this.#parts = parts;
    this.#random = random;
  }

  /** A hit in memory is returned at once, without a promise. */
  serve(turn: Turn): Served | Promise<Served> {
    const { cache } = this.#parts;
    const { question } = turn.delegated;
    const found = cache.lookUp(question);
    turn.steps.push({ step: 'cache', result: cache.mode === 'upstream-first' ? 'bypass' : resultOf(found) });
    return found.hit ? this.#hit(turn, found.hit, found) : this.#notInMemory(turn, found);
  }

  /** Upstream's own word, for an operator: no entry answers, and nothing stands in. */
  direct({ delegated, times, steps }: Turn): Promise<Served> {
    return new Miss(this.#parts, delegated, times(), steps).direct();
  }

  #hit({ delegated, redirect, boundaries, started }: Turn, hit: Entry, { unchecked }: Found): Served {
    const { cache, background } = this.#parts;
    const { query, question } = delegated;
    const job = !redirect && (cache.checkAfter(hit, this.#random()) ?? (unchecked && 'confirmation'));
    if (job) background.recheck(job, delegated, hit, unchecked);
    const served = fromEntry(hit, started);
    const usual = hit.kind === 'area' && query.type === 'findService' && query.serviceBoundary === 'reference';
    const answer = usual ? boundaries.referredTo(hit, question, started) : boundaries.of(served, question, started);
    return { answer, rule: served.rule, ttl: served.ttl, entry: hit };
  }

  async #notInMemory(turn: Turn, inMemory: Found): Promise<Served> {
    const { cache, clock } = this.#parts;
    const { delegated, steps, boundaries } = turn;
    const loading = cache.loadFromFleet(delegated.question, inMemory);
    const found = loading ? await this.#afterFleet(turn, loading) : inMemory;
    if (found.hit) return this.#hit(turn, found.hit, found);
    if (turn.redirect) return turn.redirect;
    const served = await new Miss(this.#parts, delegated, turn.times(), steps).serve(found, turn.doubtful);
    const isUpstreams = served.entry !== undefined || served.rule === 'upstream';
    return isUpstreams ? { ...served, answer: boundaries.of(served, delegated.question, clock.now()) } : served;
  }

  /** What the cache has once Redis has had its time. An entry that comes later still serves the next caller. */
  async #afterFleet({ delegated, redirect, steps }: Turn, loading: Promise<readonly Check[]>): Promise<Found> {
    const { cache, background, clock, report } = this.#parts;
    const started = clock.now();
    const loaded = loading
      .then((checks) => redirect || background.run(delegated, checks, undefined))
      .catch((error: unknown) => report({ event: 'fault', error }))
      .then(() => true);
    const inTime = await within(clock, REDIS_MS, loaded);
    const found = cache.lookUp(delegated.question);
    steps.push({ step: 'redis', result: inTime ? resultOf(found) : 'timeout', ms: clock.now() - started });
    return found;
  }
}

function resultOf({ hit, stale, conflict, unconfirmed }: Found): LookupResult {
  return hit ? 'hit' : unconfirmed ? 'unconfirmed' : stale ? 'stale' : conflict ? 'conflict' : 'miss';
}
