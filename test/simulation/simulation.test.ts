import { expect, test } from 'vitest';
import { simulate } from './run.js';

// `npm run simulate` runs 10,000 seeds. SEEDS=17 replays one, and SEEDS=1-5000 runs a range.
const range = process.env.SEEDS ?? (import.meta.env.MODE === 'soak' ? '1-10000' : '1-25');
const [first, last = first] = range.split('-').map(Number);

test(`the cache keeps its promises in random forests (seeds ${range})`, { timeout: 0 }, async () => {
  const seen = new Set();
  const failures = [];
  for (let seed = first; seed <= last && failures.length < 10; seed++) {
    await simulate(seed).then(
      (tally) => Object.keys(tally).map((name) => seen.add(name)),
      (error) => failures.push(`seed ${seed}: ${error.message}`),
    );
  }
  expect(failures).toEqual([]);
  // A run in which these never happen would prove nothing.
  const rules = ['area', 'question', 'negative', 'upstream', 'stale', 'last-resort', 'fallback', 'failure'];
  if (last - first >= 20)
    expect([...seen]).toEqual(expect.arrayContaining([...rules, 'contradiction', 'trial', 'redis hit', 'fleet-break']));
});
