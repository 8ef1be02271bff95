/** No message may cost more than in proportion to its size, or than a fixed budget. The work is counted, not timed. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { EXTREMES } from '../../bench/extreme-messages.mjs';

/** Blocks of code that are run. A query that uses up every budget of the table stays below this. */
const BUDGET = 8_000_000;
const PER_BYTE = 200;

let results;
beforeAll(async () => {
  results = JSON.parse((await promisify(execFile)(process.execPath, ['test/stall/count-work.mjs'])).stdout);
});

const usesTable = (kind) => /^(table|search)/.test(kind);

test.each(EXTREMES.filter((kind) => !usesTable(kind)))('%s: the work grows no faster than the message', (kind) => {
  const [small, large] = results[kind];
  expect([small.error, large.error]).toEqual([undefined, undefined]);
  expect(large.work / large.bytes).toBeLessThan(PER_BYTE);
  // Each hole is placed by a ray across its row of holes, up to a budget for each edge that PER_BYTE stands for.
  if (kind !== 'answer: many holes') expect(large.work / large.bytes).toBeLessThan((2 * small.work) / small.bytes);
});

test.each(EXTREMES.filter(usesTable))('%s: the work stays within a budget, and only a search is refused', (kind) => {
  for (const { work, bytes, error } of results[kind]) {
    expect(work).toBeLessThan(BUDGET + 50 * bytes);
    expect(error).toBeOneOf(kind.startsWith('search') ? [undefined, 'badRequest', 'notFound'] : [undefined]);
  }
});
