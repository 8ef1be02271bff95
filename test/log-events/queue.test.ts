import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DeliveryQueue } from '../../src/log-events/queue.js';
import { VirtualClock } from '../support/virtual-clock.js';

/** A queue before a service that takes 10 ms for `reply(body)`, which is a status or an Error. */
function queueBefore(reply) {
  const clock = new VirtualClock();
  const posts = [];
  const post = async (body) => {
    posts.push({ body, at: clock.now() });
    await clock.sleep(10);
    const status = reply(body);
    if (status instanceof Error) throw status;
    return status;
  };
  const queue = new DeliveryQueue(post, clock, () => {});
  return { queue, clock, posts, add: (body, bytes = 1000) => queue.add({ bytes, body: () => body }) };
}

test.each([
  [201, 'stored'],
  [434, 'unverified'],
  ...[400, 413, 438, 460, 461, 462, 463].map((status) => [status, 'refused']),
])('after status %i an event counts as %s, and is not sent again', async (status, result) => {
  const { queue, clock, posts, add } = queueBefore(() => status);
  add('a');
  await clock.advance(60_000);
  expect(posts).toHaveLength(1);
  expect(queue.takeProgress()).toEqual({
    counts: { [result]: 1 },
    queued: 0,
    objection: status === 201 ? undefined : status,
  });
  expect(queue.takeProgress()).toEqual({ counts: {}, queued: 0 });
});

test.each([454, 503, 429, 404, 307, new Error('the connection was refused')])(
  'after %s the events outlast an hour, with one try at a time at growing pauses',
  async (failure) => {
    let reply = failure;
    const { queue, clock, posts, add } = queueBefore(() => reply);
    for (const body of 'abc') add(body);
    await clock.advance(3_600_000);
    const pauses = posts.slice(3, 11).map(({ at }, i) => at - posts[i + 2].at - 10);
    expect(pauses).toEqual([250, 500, 1000, 2000, 4000, 8000, 10_000, 10_000]);
    expect(queue.takeProgress()).toEqual({
      counts: {},
      queued: 3,
      failure: failure.message ?? `HTTP status ${failure}`,
    });

    reply = 201;
    await clock.advance(10_100);
    expect(queue.takeProgress()).toEqual({ counts: { stored: 3 }, queued: 0 });
  },
);

test('a service gets 32 events at once, and a full queue drops new ones until it has room', async () => {
  const { queue, clock, posts, add } = queueBefore(() => 201);
  for (let i = 0; i < 70; i++) add(`${i}`, 2 ** 20);
  expect(posts).toHaveLength(32);
  expect(queue.takeProgress()).toMatchObject({ counts: { dropped: 6 }, queued: 64 });
  await clock.advance(10);
  add('later', 2 ** 20);
  await clock.advance(20);
  expect(queue.takeProgress()).toEqual({ counts: { stored: 65 }, queued: 0 });
});

test('an event on which the service always fails holds up no others, and is dropped in the end', async () => {
  const { queue, clock, add } = queueBefore((body) => (body === 'bad' ? 500 : 201));
  add('bad');
  for (let i = 0; i < 25; i++) {
    add(`${i}`);
    await clock.advance(30_000);
  }
  expect(queue.takeProgress()).toEqual({ counts: { stored: 25, dropped: 1 }, queued: 0 });
});

test('a stop does not sit out the pause', async () => {
  let status = 503;
  const { queue, clock, add } = queueBefore(() => status);
  add('a');
  await clock.advance(60_000);
  status = 201;
  const stoppedAt = clock.now();
  await clock.until(queue.drain());
  expect(clock.now() - stoppedAt).toBe(10);
});

test('whatever the service replies, each event is settled exactly once', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(201, 434, 460, 454, 503), { maxLength: 19 }), async (statuses) => {
      const settled = [];
      const { queue, clock, add } = queueBefore((body) => {
        const status = statuses.pop() ?? 201;
        if (status !== 454 && status !== 503) settled.push(body);
        return status;
      });
      for (const body of 'abcde') add(body);
      await clock.until(queue.drain());
      expect(settled.sort().join('')).toBe('abcde');
      expect(Object.values(queue.takeProgress().counts).reduce((sum, count) => sum + count)).toBe(5);
    }),
    { seed: 1, numRuns: 50 },
  ));
