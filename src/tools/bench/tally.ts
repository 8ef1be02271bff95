/** Counts what came of a run's queries, in memory that does not grow with their number. */
import { build, type Histogram } from 'hdr-histogram-js';
import type { QueryOutcome } from './outcome.js';
import { noScores } from './timeline.js';
import type { Percentiles, WrongRoute } from './types.js';

/** Enough to see a pattern, and to ask again with `query`. */
const MAX_EXAMPLES = 5;
/** Some problems name an element that the server made up, so their number has no bound of its own. */
const MAX_MEND_KINDS = 20;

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
  failed = 0;
  readonly mends = new Map<string, number>();
  readonly score = noScores();
  guessedRight = 0;
  readonly examples: WrongRoute[] = [];
  #withStatus = 0;
  #hits = 0;

  /** Of the answers that said how they were served. Null if none did. */
  get hitShare(): number | null {
    return this.#withStatus > 0 ? this.#hits / this.#withStatus : null;
  }

  add({ kind, score, failed, verdict, reply, hit }: QueryOutcome, ms: number): void {
    const counts = reply ? this.answers : this.unanswered;
    counts[kind] = (counts[kind] ?? 0) + 1;
    this.queries++;
    this.latency.add(ms);
    this.score[score]++;
    if (failed) this.failed++;
    if (reply?.cacheStatus !== undefined) this.#withStatus++;
    if (hit) this.#hits++;
    if (score === 'guessed' && verdict === 'right') this.guessedRight++;
    if (score === 'wrong' && typeof verdict === 'object' && this.score.wrong <= MAX_EXAMPLES)
      this.examples.push(verdict);
    for (const { problem } of reply?.mends ?? []) {
      const count = this.mends.get(problem) ?? 0;
      if (count > 0 || this.mends.size < MAX_MEND_KINDS) this.mends.set(problem, count + 1);
    }
  }
}
