import { withoutBoundaries } from '../cache/answer-summary.js';
import type { Entry } from '../cache/entry.js';
import type { Found } from '../cache/lookup.js';
import type { PrefillKind } from '../cache/prefill-marks.js';
import { within } from '../runtime/clock.js';
import type { DelegatedQuery } from './in-flight/table.js';
import { Miss, type MissParts } from './miss.js';
import type { MissTimes } from './miss-decision.js';
import type { DoubtfulRoutes } from './outage.js';
import type { PassedBoundaries } from './passed-boundaries.js';
import { fromEntry } from './reply.js';
import { errorStep, type LookupResult, type Served, type Step } from './trace.js';

/** All that a query gives Redis before it asks upstream. With a timer that fires late, it stays within 50 ms. */
export const REDIS_MS = 45;

export interface PrefillRequest {
  readonly kind: PrefillKind;
  /** When prefill will ask again. */
  readonly freshUntil: number;
}

/** One caller's turn with some trees. */
export interface Turn {
  readonly delegated: DelegatedQuery;
  readonly started: number;
  readonly steps: Step[];
  readonly boundaries: PassedBoundaries;
  /** Set if we do not recurse for the caller: what it gets in the place of a miss. */
  readonly redirect?: Served;
  /** These two are worked out only for a miss. */
  times(): MissTimes;
  doubtful(): DoubtfulRoutes;
}

/** Answers a query that the table gives to trees: from memory, else from Redis, else as a miss. */
export class Delegator {
  readonly #parts: MissParts;
  readonly #random: () => number;

  constructor(parts: MissParts, random: () => number) {
    this.#parts = parts;
    this.#random = random;
  }

  /** A hit in memory, or a redirect that needs no lookup in Redis, is returned at once, without a promise. */
  serve(turn: Turn): Served | Promise<Served> {
    const { cache } = this.#parts;
    const { question } = turn.delegated;
    const found = cache.lookUp(question);
    turn.steps.push({ step: 'cache', result: cache.mode === 'upstream-first' ? 'bypass' : resultOf(found) });
    if (found.hit) return this.#hit(turn, found.hit, found);
    const loading = this.#load(turn, found);
    return loading ? this.#afterFleet(turn, loading) : (turn.redirect ?? this.#miss(turn, found));
  }

  /** Upstream's own word, for an operator: no entry answers, and nothing stands in. */
  direct({ delegated, times, steps }: Turn): Promise<Served> {
    return new Miss(this.#parts, delegated, times(), steps).direct();
  }

  /** Asks upstream as background work, unless memory or Redis has an answer that stays fresh for long enough. */
  async prefill(turn: Turn, { kind, freshUntil }: PrefillRequest): Promise<Served> {
    const { cache, clock } = this.#parts;
    const { question } = turn.delegated;
    const lasting = (): Entry | undefined => {
      const { hit } = cache.lookUp(question, 'cache-first');
      return hit && hit.freshUntil >= freshUntil ? hit : undefined;
    };
    if (!lasting()) await this.#load(turn, {});
    cache.pin(question, kind);
    const hit = lasting();
    const served = hit ? fromEntry(hit, clock.now()) : await this.direct(turn);
    // Prefill takes the ground inside a boundary as covered.
    const untrue = hit ? cache.isUntrue(hit, question) : served.untrue;
    return untrue ? { ...served, answer: withoutBoundaries(served.answer) } : served;
  }

  #hit({ delegated, redirect, boundaries, started, steps }: Turn, hit: Entry, { unchecked }: Found): Served {
    const { cache, background } = this.#parts;
    const { query, question } = delegated;
    const job = !redirect && (cache.checkAfter(hit, started, this.#random()) ?? (unchecked && 'confirmation'));
    if (job) background.recheck(job, delegated, hit, unchecked);
    if (hit.answer.type === 'errors') steps.push(errorStep(hit.source, hit.answer));
    const served = fromEntry(hit, started);
    const usual = hit.kind === 'area' && query.type === 'findService' && query.serviceBoundary === 'reference';
    const answer = usual ? boundaries.referredTo(hit, question, started) : boundaries.of(served, question, started);
    const { fetched, boundaryKey, rule, ttl } = served;
    return { answer, entry: hit, fetched, boundaryKey, rule, ttl };
  }

  /** `late` is a lookup in Redis that has not ended. */
  async #miss(turn: Turn, found: Found, late?: Promise<true>): Promise<Served> {
    const { cache, clock } = this.#parts;
    const { delegated, steps, boundaries } = turn;
    const served = await new Miss(this.#parts, delegated, turn.times(), steps).serve(found, turn.doubtful(), late);
    // An area that came while the caller waited is checked behind the reply like any other hit.
    const after = served.rule === 'area' ? cache.lookUp(delegated.question) : undefined;
    if (after?.hit) return this.#hit(turn, after.hit, after);
    const isUpstreams = served.entry !== undefined || served.rule === 'upstream';
    const answer = isUpstreams ? boundaries.of(served, delegated.question, clock.now()) : served.answer;
    return answer === served.answer ? served : { ...served, answer };
  }

  /** Starts the lookup in Redis, if there is one to make. It never rejects. */
  #load({ delegated, redirect }: Turn, inMemory: Found): Promise<true> | undefined {
    const { cache, background, report } = this.#parts;
    return cache
      .loadFromFleet(delegated.question, inMemory)
      ?.then((checks) => redirect || background.run(delegated, checks, undefined))
      .catch((error: unknown) => report({ event: 'fault', error }))
      .then(() => true);
  }

  /** Looks in the cache again once Redis has had its time. */
  async #afterFleet(turn: Turn, loading: Promise<true>): Promise<Served> {
    const { cache, clock } = this.#parts;
    const { delegated, steps } = turn;
    const started = clock.now();
    const inTime = await within(clock, REDIS_MS, loading);
    const found = cache.lookUp(delegated.question);
    steps.push({ step: 'redis', result: inTime ? resultOf(found) : 'timeout', ms: clock.now() - started });
    if (found.hit) return this.#hit(turn, found.hit, found);
    return turn.redirect ?? this.#miss(turn, found, inTime ? undefined : loading);
  }
}

function resultOf({ hit, stale, conflict, unconfirmed }: Found): LookupResult {
  return hit ? 'hit' : unconfirmed ? 'unconfirmed' : stale ? 'stale' : conflict ? 'conflict' : 'miss';
}
