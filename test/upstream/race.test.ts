import { expect, test } from 'vitest';
import { LostError } from '../../src/lost/errors.js';
import { answers, overloaded, refuses, says, silent, slow, terminal, world } from './script.js';

const [A, B, C] = ['a', 'b', 'c'].map((host) => `https://${host}.example/lost`);
const tree = (...scripts) =>
  world({
    servers: { 'tree.example': [A, B, C].slice(0, scripts.length) },
    urls: Object.fromEntries(scripts.map((script, i) => [[A, B, C][i], script])),
  });

test('a healthy first URL is the only one asked, and leaves no timer behind', async () => {
  const { ask, queries, clock, upstream } = tree(slow(20, answers), answers);
  const call = await ask('Tree.EXAMPLE');
  expect(call).toMatchObject({ target: 'Tree.EXAMPLE', server: 'Tree.EXAMPLE', from: A });
  expect(call.steps).toEqual([{ step: 'ask', server: 'Tree.EXAMPLE', url: A, result: 'ok', ms: 20 }]);
  expect(queries()).toMatchObject([{ url: A, discovered: false }]);
  expect(clock.pending).toBe(0);
  expect(upstream.states()).toMatchObject([
    {
      server: 'tree.example',
      urls: [
        { url: A, state: 'up', latency: 20 },
        { url: B, state: 'unknown' },
      ],
    },
  ]);
});

test.each([
  ['unreachable', refuses],
  ['unusable', overloaded],
  ['unusable', () => Promise.reject(new LostError('serverError', 'not XML'))],
  ['unusable', () => ({ type: 'listServicesResponse' })],
  ['failure', says('internalError')],
])('a URL that fails (%s) gives way to the next at once', async (result, script) => {
  const call = await tree(script, answers).ask('tree.example');
  expect(call).toMatchObject({ from: B, ms: 0, steps: [{ result }, { result: 'ok' }] });
});

test('notFound and a redirect are answers', async () => {
  for (const script of [says('notFound'), () => ({ type: 'redirect', target: 'other.example' })]) {
    expect((await tree(script, answers).ask('tree.example')).steps).toMatchObject([{ url: A, result: 'ok' }]);
  }
});

test('a slow URL is raced after 300 ms, and runs on to the deadline', async () => {
  const { ask, queries, clock } = tree(silent, silent, answers);
  const call = await ask('tree.example');
  expect(call).toMatchObject({ from: C, ms: 600 });
  await clock.advance(1399);
  expect(queries().map(({ cancellation }) => cancellation.cancelled)).toEqual([false, false, false]);
  await clock.advance(1);
  expect(queries().map(({ cancellation }) => cancellation.cancelled)).toEqual([true, true, false]);
  expect(call.steps.map(({ result }) => result)).toEqual(['overtaken', 'overtaken', 'ok']);
});

test('a slow URL can still win', async () => {
  expect(await tree(slow(900, answers), refuses).ask('tree.example')).toMatchObject({ from: A, ms: 900 });
});

test("if nothing better comes, the outcome is the server's own error", async () => {
  for (const other of [refuses, silent]) {
    const { answer } = await tree(says('forbidden'), other).ask('tree.example');
    expect(answer).toMatchObject({ source: 'tree.example', exceptions: [{ kind: 'forbidden' }] });
  }
});

test('silence is serverTimeout, all else serverError, and the message has the causes', async () => {
  expect(await tree(refuses, overloaded).ask('tree.example')).toMatchObject({
    failure: 'serverError',
    message: 'tree.example: the connection was refused; tree.example: HTTP status 503',
  });
  expect(await tree(silent).ask('tree.example')).toMatchObject({
    failure: 'serverTimeout',
    message: 'tree.example: no answer in time',
    ms: 2000,
  });
});

test("a transport's unforeseen error is a failure, and its text is not passed on", async () => {
  const { ask, states } = tree(() => {
    throw new RangeError('48.2');
  });
  const call = await ask('tree.example');
  expect(call.failure).toBe('serverError');
  expect(call.message).not.toContain('48.2');
  expect(states()).toEqual(['unknown']);
});

test('past the deadline, or with no target, nothing is sent', async () => {
  const { ask, queries } = tree(answers);
  expect(await ask('tree.example', { within: 0 })).toMatchObject({ failure: 'serverTimeout' });
  expect(await ask([])).toMatchObject({ failure: 'serverError' });
  expect(queries()).toEqual([]);
});

test('the servers of a list are raced, and slow DNS for one does not hold up the next', async () => {
  const { ask } = world({
    zone: { 'lost.example': silent, 'a.example': [terminal(A)], 'b.example': [terminal(B)] },
    urls: { [A]: silent },
  });
  const call = await ask(['missing.example', 'lost.example', 'a.example', 'b.example']);
  expect(call).toMatchObject({ target: 'b.example', from: B, ms: 600 });
});

test('the first of a list keeps its place if its DNS takes a moment', async () => {
  const { ask } = world({ servers: { 'b.example': [B] }, zone: { 'a.example': slow(50, () => [terminal(A)]) } });
  expect(await ask(['a.example', 'b.example'])).toMatchObject({ from: A, ms: 50 });
});

test('a server whose DNS answers late is still asked', async () => {
  const zone = { 'a.example': slow(1000, () => [terminal(A)]) };
  const { ask } = world({ servers: { 'b.example': [B] }, zone, urls: { [B]: refuses } });
  expect(await ask(['a.example', 'b.example'])).toMatchObject({ from: A, ms: 1000 });
});

test('a URL as a target is discovered, and its credentials stay out of what is told', async () => {
  const target = 'https://user:secret@a.example/lost?key=secret';
  const { ask, queries, upstream } = world();
  const call = await ask(target);
  expect(call).toMatchObject({ target, server: 'a.example', steps: [{ url: A }] });
  expect(queries()).toMatchObject([{ url: target, discovered: true }]);
  expect(upstream.states()).toMatchObject([{ server: 'a.example', urls: [{ url: A }] }]);
});

test('closing ends every query, timer and request', async () => {
  const { ask, start, clock, upstream, queries, probes } = tree(silent);
  await ask('tree.example');
  await clock.advance(300);
  const calls = Array.from({ length: 10 }, () => start('tree.example'));
  upstream.close();
  for (const call of [...calls, start('tree.example')]) expect((await call.done).failure).toBe('serverError');
  expect(queries()).toHaveLength(5);
  expect([...queries(), ...probes()].every(({ cancellation }) => cancellation.cancelled)).toBe(true);
  expect(clock.pending).toBe(0);
});

test('closing ends a wait for DNS', async () => {
  const { start, clock, upstream } = world({ zone: { 'tree.example': silent } });
  const call = start('tree.example');
  upstream.close();
  expect((await call.done).failure).toBe('serverError');
  expect(clock.pending).toBe(0);
});
