import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../src/runtime/clock.js';
import { folderWith } from './folder.js';
import { freePort } from './ports.js';
import { world } from './world.js';

/** A real server on loopback, which is ended with the test. `settings` are lines of redis.conf. */
export async function startRedis({ port, settings = [], sentinel = false } = {}) {
  port ??= await freePort();
  const dir = folderWith({
    'redis.conf': [`port ${port}`, 'bind 127.0.0.1', ...(sentinel ? [] : ['save ""']), ...settings].join('\n'),
  });
  const child = spawn('redis-server', [join(dir, 'redis.conf'), ...(sentinel ? ['--sentinel'] : [])], { cwd: dir });
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  const client = new Redis({ port, host: '127.0.0.1', lazyConnect: true, protocol: 2 }).on('error', () => {});
  onTestFinished(() => {
    client.disconnect();
    child.kill('SIGKILL');
  });
  await vi.waitFor(() => expect(output).toMatch(/Ready to accept|Sentinel ID/), { timeout: 20_000 });
  return { port, address: `127.0.0.1:${port}`, url: `redis://127.0.0.1:${port}`, child, client };
}

/** What `world` needs of a clock, in real time. */
export const realTime = { ...systemClock, sleep, advance: sleep, until: (promise) => promise };

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 30 });

/** A node in real time that has caught up with its store. */
export async function node(script, cache, surroundings) {
  const started = await world(script, { cache }, { clock: realTime, ...surroundings });
  expect(await started.cache.fleet.inStep(20_000)).toBe(true);
  return started;
}

/** Waits until the node's writes have ended, and returns their results. */
export async function written({ events }, count = 1) {
  const results = () => events.filter(({ event }) => event === 'fleet-write').map(({ result }) => result);
  await eventually(() => expect(results().length).toBeGreaterThanOrEqual(count));
  return results();
}

/** The answer once Redis has been heard. A busy machine can miss the 45 ms, and the entry then serves the next caller. */
export async function recalled({ ask }, location, more) {
  return eventually(async () => {
    const answer = await ask(location, more);
    expect(answer.steps).not.toContainEqual(expect.objectContaining({ step: 'redis', result: 'timeout' }));
    return answer;
  });
}
