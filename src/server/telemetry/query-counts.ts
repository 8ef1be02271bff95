/**
 * The two metrics that every query adds to. prom-client would check and hash their labels each time, which is a
 * fortieth of a hit, so they are counted here and handed over when scraped.
 */
import { Counter, type Histogram, type MetricValueWithName, type Registry } from 'prom-client';
import type { Rule } from '../../resolver/trace.js';

/** From a hit to past the usual deadline, in seconds. */
export const DURATION_BUCKETS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5];
const BOUNDS = [...DURATION_BUCKETS, Infinity];
const DURATION = 'lost_query_duration_seconds';

interface Series {
  readonly type: string;
  readonly emergency: boolean;
  readonly outcome: string;
  count: number;
}

/** Of the queries that one rule has answered. */
interface Counts {
  readonly series: Series[];
  /** For each of the `BOUNDS`, the durations above the bound before it. */
  readonly buckets: number[];
  seconds: number;
}

export class QueryCounts {
  readonly #byRule = new Map<Rule, Counts>();

  constructor(registry: Registry) {
    const total: Counter = new Counter({
      name: 'lost_queries_total',
      help: 'Queries, each once.',
      labelNames: ['type', 'emergency', 'outcome', 'served'],
      registers: [registry],
      collect: () => this.#fill(total),
    });
    const about = { name: DURATION, help: "From a query's last byte to our answer.", type: 'histogram' };
    // A Histogram cannot be given counts. The registry needs no more of one than this.
    const durations = { ...about, labelNames: ['served'], get: () => ({ ...about, values: [...this.#durations()] }) };
    registry.registerMetric(durations as unknown as Histogram);
  }

  /** Without `seconds`, it counts nothing and only makes the series appear. */
  add(served: Rule, type: string, emergency: boolean, outcome: string, seconds?: number): void {
    let counts = this.#byRule.get(served);
    if (!counts) {
      counts = { series: [], buckets: BOUNDS.map(() => 0), seconds: 0 };
      this.#byRule.set(served, counts);
    }
    let series = counts.series.find(
      (one) => one.type === type && one.emergency === emergency && one.outcome === outcome,
    );
    if (!series) {
      series = { type, emergency, outcome, count: 0 };
      counts.series.push(series);
    }
    if (seconds === undefined) return;
    series.count++;
    counts.buckets[BOUNDS.findIndex((bound) => seconds <= bound)]++;
    counts.seconds += seconds;
  }

  #fill(total: Counter): void {
    total.reset();
    for (const [served, { series }] of this.#byRule) {
      for (const { type, emergency, outcome, count } of series)
        total.inc({ type, emergency: String(emergency), outcome, served }, count);
    }
  }

  *#durations(): Generator<MetricValueWithName<string>> {
    for (const [served, { buckets, seconds }] of this.#byRule) {
      if (!buckets.some(Boolean)) continue;
      let count = 0;
      for (const [i, bound] of BOUNDS.entries()) {
        count += buckets[i];
        yield {
          metricName: `${DURATION}_bucket`,
          labels: { le: bound === Infinity ? '+Inf' : bound, served },
          value: count,
        };
      }
      yield { metricName: `${DURATION}_sum`, labels: { served }, value: seconds };
      yield { metricName: `${DURATION}_count`, labels: { served }, value: count };
    }
  }
}
