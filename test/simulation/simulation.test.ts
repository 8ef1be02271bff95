import { expect, test } from 'vitest';
import { simulate } from './run.js';

const BATCH = 100;
const RULES = ['area', 'question', 'negative', 'upstream', 'stale', 'last-resort', 'nearby', 'fallback', 'failure'];
const EVENTS = ['contradiction', 'probation', 'lifted', 'trial', 'redis hit', 'fleet-break'];
const PROMISES = ['confirmed hit', 'checked hit', 'after a catch'];

// SEEDS=17 replays one seed, and SEEDS=1-5000 runs a range.
const [first, last = first] = (process.env.SEEDS ?? '1-25').split('-').map(Number);
if (!(first <= last)) throw new Error(`SEEDS must be like 17 or 1-5000, not "${process.env.SEEDS}"`);
const batches = [];
for (let from = first; from <= last; from += BATCH) batches.push([from, Math.min(from + BATCH - 1, last)]);

test.for(batches)('the cache keeps its promises in the forests of seeds %i-%i', { timeout: 0 }, async ([from, to]) => {
  const seen = new Set();
  const failures = [];
  for (let seed = from; seed <= to; seed++) {
    await simulate(seed).then(
      (tally) => Object.keys(tally).map((name) => seen.add(name)),
      (error) => failures.push(`seed ${seed}: ${error.message}`),
    );
  }
  expect(failures.join('\n')).toBe('');
  // A run in which these never happen would prove nothing.
  if (to - from >= 20) expect([...seen]).toEqual(expect.arrayContaining([...RULES, ...EVENTS, ...PROMISES]));
});
