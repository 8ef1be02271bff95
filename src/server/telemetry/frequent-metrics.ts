/**
 * Metrics that every query or every miss adds to. prom-client would check and hash their labels each time, which is a
 * fortieth of a hit, so they are counted here and handed over when scraped.
 */
import { Counter, type Histogram, type MetricValueWithName, type Registry } from 'prom-client';

/** From a hit to past the usual deadline, in seconds. */
const BOUNDS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5, Infinity];

export interface MetricOptions {
  readonly name: string;
  readonly help: string;
  readonly labelNames: readonly string[];
  readonly registers: Registry[];
}

interface Series {
  readonly labels: readonly string[];
  count: number;
}

export class FrequentCounter {
  readonly #series = new Map<string, Series[]>();
  readonly #groupBy: number;

  /** Series are looked up by the label `groupBy`, so it should leave few to look through. */
  constructor(options: MetricOptions, groupBy: string) {
    this.#groupBy = options.labelNames.indexOf(groupBy);
    const counter: Counter = new Counter({ ...options, collect: () => this.#fill(counter, options.labelNames) });
  }

  /** `labels` are in the order of `labelNames`. */
  inc(labels: readonly string[], by = 1): void {
    const group = labels[this.#groupBy];
    const known = this.#series.get(group) ?? [];
    const series = known.find((one) => one.labels.every((value, i) => value === labels[i]));
    if (series) series.count += by;
    else this.#series.set(group, [...known, { labels, count: by }]);
  }

  #fill(counter: Counter, names: readonly string[]): void {
    counter.reset();
    for (const { labels, count } of [...this.#series.values()].flat())
      counter.inc(Object.fromEntries(names.map((name, i) => [name, labels[i]])), count);
  }
}

interface Durations {
  /** For each of the `BOUNDS`, the durations above the bound before it. */
  readonly buckets: number[];
  seconds: number;
}

/** A histogram of durations, with one label. */
export class DurationHistogram {
  readonly #byLabel = new Map<string, Durations>();

  constructor({ name, help, labelNames, registers }: MetricOptions) {
    const about = { name, help, type: 'histogram' };
    // A Histogram cannot be given counts. The registry needs no more of one than this.
    const metric = { ...about, labelNames, get: () => ({ ...about, values: [...this.#values(name, labelNames[0])] }) };
    for (const registry of registers) registry.registerMetric(metric as unknown as Histogram);
  }

  observe(label: string, seconds: number): void {
    let durations = this.#byLabel.get(label);
    if (!durations) {
      durations = { buckets: BOUNDS.map(() => 0), seconds: 0 };
      this.#byLabel.set(label, durations);
    }
    durations.buckets[BOUNDS.findIndex((bound) => seconds <= bound)]++;
    durations.seconds += seconds;
  }

  *#values(name: string, labelName: string): Generator<MetricValueWithName<string>> {
    for (const [label, { buckets, seconds }] of this.#byLabel) {
      const labels = { [labelName]: label };
      let count = 0;
      for (const [i, bound] of BOUNDS.entries()) {
        count += buckets[i];
        const le = bound === Infinity ? '+Inf' : bound;
        yield { metricName: `${name}_bucket`, labels: { le, ...labels }, value: count };
      }
      yield { metricName: `${name}_sum`, labels, value: seconds };
      yield { metricName: `${name}_count`, labels, value: count };
    }
  }
}
