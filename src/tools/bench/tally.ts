/** Counts what came of a run's queries, in memory that does not grow with their number. */
import { build, type Histogram } from 'hdr-histogram-js';
import type { Reply } from '../../client/client.js';
import { hasWarning } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import type { WrongRoute } from './judge.js';

/** Enough to see a pattern, and to ask again with `query`. */
const MAX_EXAMPLES = 5;
/** The last member of the header is the cache nearest to us (RFC 9211 §2). */
const HIT = /;\s*hit(?:=\?1)?\s*(?:;[^,]*)?$/;

/** Milliseconds. */
export interface Percentiles {
  readonly p50: number;
  readonly p90: number;
  readonly p99: number;
  readonly p999: number;
  readonly max: number;
}

/** A histogram of durations, in microseconds to three significant digits. */
export class Times {
  readonly #histogram: Histogram = build({ numberOfSignificantValueDigits: 3, bitBucketSize: 64 });

  add(ms: number): void {
    this.#histogram.recordValue(Math.max(0, Math.round(ms * 1000)));
  }

  get percentiles(): Percentiles {
    const at = (percent: number): number => this.#histogram.getValueAtPercentile(percent) / 1000;
    return { p50: at(50), p90: at(90), p99: at(99), p999: at(99.9), max: at(100) };
  }
}

export class Tally {
  queries = 0;
  readonly latency = new Times();
  /** How late queries were sent. */
  readonly lag = new Times();
  /** LoST answers by their kind, errors too. */
  readonly answers: Record<string, number> = {};
  /** Queries without a LoST answer, by the cause. */
  readonly unanswered: Record<string, number> = {};
  judged = 0;
  wrong = 0;
  readonly examples: WrongRoute[] = [];
  #withStatus = 0;
  #hits = 0;

  /** Of the answers that said how they were served. Null if none did. */
  get hitShare(): number | null {
    return this.#withStatus > 0 ? this.#hits / this.#withStatus : null;
  }

  answered({ answer, cacheStatus }: Reply, ms: number): void {
    this.#count(this.answers, kindOf(answer), ms);
    if (cacheStatus === undefined) return;
    this.#withStatus++;
    if (HIT.test(cacheStatus)) this.#hits++;
  }

  failed(cause: string, ms: number): void {
    this.#count(this.unanswered, cause, ms);
  }

  verdict(verdict: 'right' | WrongRoute | undefined): void {
    if (verdict) this.judged++;
    if (typeof verdict === 'object' && ++this.wrong <= MAX_EXAMPLES) this.examples.push(verdict);
  }

  #count(counts: Record<string, number>, key: string, ms: number): void {
    counts[key] = (counts[key] ?? 0) + 1;
    this.queries++;
    this.latency.add(ms);
  }
}

function kindOf(answer: Answer): string {
  if (answer.type === 'errors') return answer.exceptions[0].kind;
  if (answer.type !== 'findServiceResponse') return answer.type;
  return hasWarning(answer, 'defaultMappingReturned') ? 'defaultMapping' : 'mapping';
}
