import { expect, test } from 'vitest';
import { TransportError } from '../../src/upstream/transport.js';
import { answers, overloaded, refuses, silent, slow, world } from './script.js';

const [A, B] = ['a', 'b'].map((host) => `https://${host}.example/lost`);
const one = (script) => world({ servers: { 'tree.example': [A] }, urls: { [A]: script } });
const crowd = (start, size) => Array.from({ length: size }, () => start('tree.example'));

test('a silent URL is tried last until a probe finds it back', async () => {
  const { ask, clock, urls, states, probes } = world({ servers: { 'tree.example': [A, B] }, urls: { [A]: silent } });
  await ask('tree.example');
  await clock.advance(1700);
  expect(states()).toEqual(['down', 'up']);
  expect(await ask('tree.example')).toMatchObject({ from: B, ms: 0, downAt: undefined });

  urls[A] = answers;
  await clock.advance(250);
  expect(probes()).toMatchObject([{ url: A, server: 'tree.example', query: { type: 'listServices' } }]);
  expect((await ask('tree.example')).from).toBe(A);
  expect(clock.pending).toBe(0);
});

test('a server that is down comes after the other servers of its list', async () => {
  const { ask, queries } = world({ servers: { 'a.example': [A], 'b.example': [B] }, urls: { [A]: refuses } });
  for (let i = 0; i < 2; i++) await ask(['a.example', 'b.example']);
  expect(queries().map(({ url }) => url)).toEqual([A, B, B]);
});

test('any HTTP reply shows that a URL is up', async () => {
  const { ask, clock, urls, states } = one(refuses);
  await ask('tree.example');
  urls[A] = overloaded;
  await clock.advance(250);
  expect(states()).toEqual(['up']);
});

test('so does a reply that began and did not end', async () => {
  const stalls = ({ cancellation: { signal } }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(new TransportError('given up', true))));
  const { ask, states, clock } = one(stalls);
  expect((await ask('tree.example')).failure).toBe('serverTimeout');
  expect([states(), clock.pending]).toEqual([['up'], 0]);
});

test('silence proves nothing if the URL had little time', async () => {
  const { ask, states } = one(silent);
  await ask('tree.example', { within: 999 });
  expect(states()).toEqual(['unknown']);
});

test('silence proves nothing if the URL replied to another meanwhile', async () => {
  const { ask, start, clock, urls, states } = one(silent);
  const unlucky = start('tree.example');
  urls[A] = answers;
  await ask('tree.example');
  await clock.until(unlucky.done);
  expect(states()).toEqual(['up']);
});

test('a URL that fails as discovered stays up as configured', async () => {
  const { ask, states } = one((request) => (request.discovered ? refuses() : answers(request)));
  await ask('tree.example');
  await ask(A);
  expect(states()).toEqual(['up', 'down']);
});

test('probes back off to two seconds, and end when nobody has wanted the URL for long', async () => {
  const { ask, clock, probes, states } = one(refuses);
  const began = clock.now();
  await ask('tree.example');
  await clock.advance(8000);
  expect(probes().map(({ at }) => at - began)).toEqual([250, 750, 1750, 3750, 5750, 7750]);
  await clock.advance(10 * 60_000);
  expect([states(), clock.pending]).toEqual([['unknown'], 0]);
});

test('one probe runs at a time, and one that hangs blocks no caller', async () => {
  const { ask, clock, urls, probes } = one(silent);
  await ask('tree.example');
  await clock.advance(3000);
  expect(probes().map(({ cancellation }) => cancellation.cancelled)).toEqual([true, false]);
  urls[A] = answers;
  expect(await ask('tree.example')).toMatchObject({ from: A, ms: 0 });
  expect(clock.pending).toBe(0);
});

test('the caller hears at once that all are down, and the attempt goes on', async () => {
  const { ask, start, clock, urls } = one(refuses);
  expect((await ask('tree.example')).downAt).toBeUndefined();
  urls[A] = slow(100, answers);
  const call = start('tree.example');
  expect(call.downAt).toBe(0);
  expect((await clock.until(call.done)).from).toBe(A);
});

test('the caller also hears when the last URL goes down under it', async () => {
  const { ask, urls } = world({ servers: { 'tree.example': [A, B] }, urls: { [A]: refuses } });
  await ask('tree.example');
  Object.assign(urls, { [A]: silent, [B]: slow(50, refuses) });
  expect(await ask(['missing.example', 'tree.example'])).toMatchObject({ downAt: 50, failure: 'serverTimeout' });
});

test('callers of a URL that is down share a few attempts, and fail with them', async () => {
  const { ask, start, clock, urls, queries } = one(refuses);
  await ask('tree.example');
  urls[A] = slow(100, refuses);
  const calls = crowd(start, 50);
  await clock.advance(100);
  expect(queries()).toHaveLength(1 + 4);
  for (const call of calls) expect(call).toMatchObject({ failure: 'serverError', ms: 100 });
  expect(calls.at(-1).steps).toMatchObject([{ result: 'skipped' }]);
});

test('they ask for themselves when it turns out to be up', async () => {
  const { ask, start, clock, urls } = one(refuses);
  await ask('tree.example');
  urls[A] = slow(100, answers);
  const calls = crowd(start, 50);
  await clock.advance(200);
  expect(calls.map(({ from }) => from)).toEqual(Array(50).fill(A));
});

test('an attempt that had little time fails nobody else', async () => {
  const { ask, start, clock, urls } = one(refuses);
  await ask('tree.example');
  urls[A] = silent;
  for (let i = 0; i < 4; i++) start('tree.example', { within: 100 });
  const patient = start('tree.example');
  urls[A] = answers;
  expect(await clock.until(patient.done)).toMatchObject({ from: A, ms: 100 });
});

test('a caller that shares attempts keeps its own deadline', async () => {
  const { ask, start } = one(silent);
  await ask('tree.example');
  crowd(start, 4);
  expect(await ask('tree.example', { within: 500 })).toMatchObject({ failure: 'serverTimeout', ms: 500 });
});

test('a server is known to be down by its name and by the one in its via, until it is back', async () => {
  const { ask, upstream, clock, urls } = one(refuses);
  const known = () => ['TREE.example', 'signature.example'].map((name) => upstream.isDown([name]));
  expect(known()).toEqual([false, false]);
  await ask('tree.example', { alias: 'Signature.example' });
  expect(known()).toEqual([true, true]);
  expect(upstream.isDown(['tree.example', 'unasked.example'])).toBe(false);
  urls[A] = answers;
  await clock.advance(250);
  expect(known()).toEqual([false, false]);
});
