import { Counter, Histogram, Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { DURATION_BUCKETS, QueryCounts } from '../../src/server/telemetry/query-counts.js';

test("the counts of queries read as prom-client's own would", async () => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const counts = new QueryCounts(ours);
  const [total, durations] = ours
    .getMetricsAsArray()
    .map(({ name, help, labelNames }) => ({ name, help, labelNames, registers: [theirs] }));
  const counter = new Counter(total);
  const histogram = new Histogram({ ...durations, buckets: DURATION_BUCKETS });
  for (const [i, seconds] of [0, 0.0005, 0.00051, 0.3, 5, 7, 0.001].entries()) {
    const [served, outcome] = [i % 2 ? 'area' : 'upstream', i % 3 ? 'ok' : 'notFound'];
    counts.add(served, 'findService', i < 5, outcome, seconds);
    counter.inc({ type: 'findService', emergency: String(i < 5), outcome, served });
    histogram.observe({ served }, seconds);
    const linesOf = async (registry) => (await registry.metrics()).split('\n').sort();
    expect(await linesOf(ours)).toEqual(await linesOf(theirs));
  }
});
