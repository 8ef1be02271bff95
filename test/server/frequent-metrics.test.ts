import { Counter, Histogram, Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { DurationHistogram, FrequentCounter } from '../../src/server/telemetry/frequent-metrics.js';

const BUCKETS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 5];
const linesOf = async (registry) => (await registry.metrics()).split('\n').sort();

test("frequent metrics read as prom-client's own would", async () => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const total = { name: 'total', help: 'Counts.', labelNames: ['server', 'result'] };
  const durations = { name: 'seconds', help: 'Durations.', labelNames: ['server'] };
  const ourCounter = new FrequentCounter({ ...total, registers: [ours] }, 'server');
  const ourHistogram = new DurationHistogram({ ...durations, registers: [ours] });
  const counter = new Counter({ ...total, registers: [theirs] });
  const histogram = new Histogram({ ...durations, buckets: BUCKETS, registers: [theirs] });
  expect(await linesOf(ours)).toEqual(await linesOf(theirs));
  for (const [i, seconds] of [0, 0.0005, 0.00051, 0.3, 5, 7, 0.001].entries()) {
    const [server, result] = [i % 2 ? 'a.example' : 'a "quoted"\\\nname', i % 3 ? 'ok' : 'timeout'];
    ourCounter.inc([server, result], Math.min(i, 1));
    ourHistogram.observe(server, seconds);
    counter.inc({ server, result }, Math.min(i, 1));
    histogram.observe({ server }, seconds);
    expect(await linesOf(ours)).toEqual(await linesOf(theirs));
  }
});
