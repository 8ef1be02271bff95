import { expect, test } from 'vitest';
import { TaskWorker } from '../../src/runtime/task-worker.js';

const SERVER = new URL('../../dist/runtime/task-worker.js', import.meta.url);
const MODULE = `data:text/javascript,${encodeURIComponent(`
  import { threadId } from 'node:worker_threads';
  import { serveTasks } from '${SERVER}';
  serveTasks((task) => {
    for (const all = []; task !== 'rest'; ) {
      if (task === 'grow') all.push([all.length, Math.random()], new Array(1000).fill(0));
      if (task === 'throw') throw new Error('no good');
    }
    return threadId;
  });`)}`;

test.each([
  ['spin', 50, { limit: 'time' }],
  ['grow', 60_000, { limit: 'memory', message: 'took over 32 MB of memory' }],
  ['throw', 60_000, { message: 'no good' }],
])('after a task that would %s, the next gets a new thread', async (task, timeLimitMs, error) => {
  const worker = new TaskWorker(MODULE, 32);
  const run = (one, limit = 60_000) => worker.run(one, { timeLimitMs: limit, signal: new AbortController().signal });
  const [first, second, failed, last] = await Promise.allSettled([
    run('rest'),
    run('rest'),
    run(task, timeLimitMs),
    run('rest'),
  ]);
  expect(second).toEqual(first);
  expect(failed.reason).toMatchObject(error);
  expect(last.value).toBeGreaterThan(first.value);
});
