import { expect, test } from 'vitest';
import { answers, crashes, drops, overloaded, refuses, says, slow, terminal, world } from './script.js';

const [A, B] = ['a', 'b'].map((host) => `https://${host}.example/lost`);
const one = (script) => world({ servers: { 'tree.example': [A] }, urls: { [A]: script } });
const two = (a, b = answers) => world({ servers: { 'a.example': [A], 'b.example': [B] }, urls: { [A]: a, [B]: b } });
const BOTH = ['a.example', 'b.example'];

test.each([
  ['is busy', overloaded, 1],
  ['gives HTTP errors', crashes, 3],
  ['gives LoST errors', says('internalError'), 3],
  ['drops connections', drops, 3],
])('a server that %s is tried last', async (_, script, tries) => {
  const { ask, queries } = two(script);
  for (let i = 0; i < 10; i++) expect((await ask(BOTH)).from).toBe(B);
  expect(queries().filter(({ url }) => url === A)).toHaveLength(tries);
});

test.each([
  ['loop', true],
  ['badRequest', true],
  ['notFound', false],
])('after seven times %s a server is well, and after eight failing is %s', async (kind, failing) => {
  const { ask, upstream } = one(says(kind));
  for (let i = 0; i < 7; i++) await ask('tree.example');
  expect(upstream.isFailing(['tree.example'])).toBe(false);
  await ask('tree.example');
  expect(upstream.isFailing(['tree.example'])).toBe(failing);
});

test('a server with fewer failures than good answers is well', async () => {
  const { ask, urls, upstream } = one(answers);
  for (let i = 0; i < 30; i++) {
    urls[A] = i % 3 === 2 ? crashes : answers;
    await ask('tree.example');
    expect(upstream.isFailing(['tree.example'])).toBe(false);
  }
});

test('a failing server gets its turn now and then, and keeps it once it answers well', async () => {
  const { ask, clock, urls, queries } = two(overloaded);
  await ask(BOTH);
  await clock.advance(5000);
  for (let i = 0; i < 2; i++) await ask(BOTH);
  urls[A] = answers;
  await clock.advance(5000);
  for (let i = 0; i < 2; i++) await ask(BOTH);
  expect(queries().map(({ url }) => url)).toEqual([A, B, A, B, B, A, A]);
});

test('a failing server still goes before one that is down', async () => {
  const { ask, queries } = two(refuses, overloaded);
  for (let i = 0; i < 2; i++) await ask(BOTH);
  expect(queries().map(({ url }) => url)).toEqual([A, B, B, A]);
});

test('a server is failing by its name and by the one in its via, until it answers well', async () => {
  const { ask, urls, upstream } = world({ zone: { 'tree.example': [terminal(A)] }, urls: { [A]: overloaded } });
  const failing = () => ['TREE.example', 'signature.example'].map((name) => upstream.isFailing([name]));
  expect(failing()).toEqual([false, false]);
  await ask('tree.example', { alias: 'signature.example' });
  expect([...failing(), upstream.isDown(['tree.example'])]).toEqual([true, true, false]);
  urls[A] = answers;
  expect((await ask('tree.example')).from).toBe(A);
  expect(failing()).toEqual([false, false]);
});

test.each([
  ['failing too', overloaded, true],
  ['down', refuses, true],
  ['well', answers, false],
])('with an equal server that is %s', async (_, script, failing) => {
  const { ask, upstream } = two(overloaded, script);
  await ask(BOTH);
  expect(upstream.isFailing(BOTH)).toBe(failing);
  expect(upstream.isFailing([...BOTH, 'unasked.example'])).toBe(false);
});

test('a server that comes back from being down is not failing', async () => {
  const { ask, clock, urls, upstream } = one(overloaded);
  await ask('tree.example');
  urls[A] = refuses;
  await ask('tree.example');
  urls[A] = answers;
  await clock.advance(250);
  expect([upstream.isDown(['tree.example']), upstream.isFailing(['tree.example'])]).toEqual([false, false]);
});

test('a dropped connection fails no other caller, and tells none that the server is down', async () => {
  const { ask, start, clock, urls } = one(slow(100, drops));
  expect((await ask('tree.example')).failure).toBe('serverError');
  start('tree.example');
  urls[A] = slow(200, answers);
  const others = Array.from({ length: 12 }, () => start('tree.example'));
  await clock.advance(200);
  for (const call of others) expect(call).toMatchObject({ from: A, ms: 200, downAt: undefined });
});
