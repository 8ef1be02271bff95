import { expect, test } from 'vitest';
import { delegation, overloaded, silent, slow, terminal, world } from './script.js';

const [A, B, C] = ['a', 'b', 'c'].map((host) => `http://${host}.example/lost`);
const SECURE = 'https://secure.example/lost';
const failing = () => Promise.reject(new Error('SERVFAIL'));

/** The URLs that a query to tree.example tries, if none of them helps. */
async function tried(zone, options) {
  const { ask, queries } = world({ zone, urls: new Proxy({}, { get: () => overloaded }) });
  await ask('tree.example', options);
  return queries().map(({ url }) => url);
}

test('records go by order, then preference, with delegations in their place', async () => {
  const zone = {
    'tree.example': [
      terminal(C, { order: 200, preference: 1 }),
      terminal(B, { preference: 20 }),
      delegation('Hosted.example.', { services: '' }),
    ],
    'hosted.example': [terminal(A, { order: 900, flags: 'U', services: 'lost:x-other:HTTP', regexp: `!^.*$!${A}!` })],
  };
  expect(await tried(zone)).toEqual([A, B, C]);
});

test.each([
  { services: 'LIS:HELD' },
  { services: 'LoST:ftp' },
  { services: 'LoST:https' },
  { services: 'LoST-Validation:http' },
  { services: '' },
  { flags: 's' },
  { flags: '' },
  { regexp: `!^(.*)$!${A}\\1!` },
  { regexp: '!.*!file:///lost!' },
])('a record with %o is skipped', async (odd) => {
  expect(await tried({ 'tree.example': [terminal(A, odd), terminal(B, { order: 200 })] })).toEqual([B]);
});

test('a validation goes to LoST-Validation first', async () => {
  const zone = { 'tree.example': [terminal(A), terminal(B, { order: 200, services: 'LoST-Validation:http' })] };
  expect(await tried(zone, { validation: true })).toEqual([B, A]);
});

test('a name with an HTTPS URL is never asked over HTTP', async () => {
  expect(await tried({ 'tree.example': [terminal(A), terminal(SECURE, { order: 200 })] })).toEqual([SECURE]);
});

test('nor is one whose delegation for HTTPS cannot be looked up, or ends in HTTP', async () => {
  const secure = delegation('hosted.example', { services: 'LoST:https' });
  for (const hosted of [silent, failing]) {
    expect(await tried({ 'tree.example': [terminal(A), secure], 'hosted.example': hosted })).toEqual([]);
  }
  expect(await tried({ 'tree.example': [secure], 'hosted.example': [terminal(A)] })).toEqual([]);
});

test('a silent delegation does not keep a caller from the other records', async () => {
  const { ask } = world({ zone: { 'tree.example': [delegation('x.example'), terminal(SECURE)], 'x.example': silent } });
  expect(await ask('tree.example')).toMatchObject({ from: SECURE, ms: 300 });
});

test('delegations that loop or never end are cut off', async () => {
  const zone = { 'tree.example': [delegation('x.example')], 'x.example': [delegation('tree.example'), terminal(A)] };
  expect(await tried(zone)).toEqual([A]);

  const endless = new Proxy({}, { get: (_, name) => [delegation(`a.${name}`), delegation(`b.${name}`)] });
  const { ask, lookups } = world({ zone: endless });
  expect((await ask('tree.example')).failure).toBe('serverError');
  expect(lookups.length).toBeLessThan(100);
});

test('callers share a lookup, and its answer is kept for its TTL', async () => {
  const { ask, start, clock, zone, lookups, queries } = world({
    zone: { 'tree.example': slow(20, () => [terminal(A)]) },
  });
  start('TREE.example');
  expect((await ask('tree.example')).steps[0]).toEqual({
    step: 'dns',
    server: 'tree.example',
    result: 'ok',
    urls: [A],
    ms: 20,
  });
  zone['tree.example'] = [terminal(B)];
  await clock.advance(59_000);
  expect(await ask('tree.example')).toMatchObject({ from: A, steps: [{ step: 'ask' }] });
  await clock.advance(1000);
  expect((await ask('tree.example')).from).toBe(B);
  expect(lookups).toEqual(['tree.example', 'tree.example']);
  expect(queries().every(({ discovered }) => discovered)).toBe(true);
});

test('the last good answer outlives DNS, and only the first caller waits a moment', async () => {
  const { ask, clock, zone } = world({ zone: { 'tree.example': [terminal(A)] } });
  await ask('tree.example');
  zone['tree.example'] = silent;
  await clock.advance(60_000);
  expect(await ask('tree.example')).toMatchObject({ from: A, ms: 100, steps: [{ result: 'stale' }, {}] });
  for (let i = 0; i < 10; i++) {
    expect(await ask('tree.example')).toMatchObject({ from: A, ms: 0, downAt: undefined });
    await clock.advance(1500);
  }
  zone['tree.example'] = [terminal(B)];
  await clock.advance(6000);
  await ask('tree.example');
  expect((await ask('tree.example')).from).toBe(B);
});

test('a name that is gone is believed, but not for long', async () => {
  const { ask, clock, zone } = world({ zone: { 'tree.example': [terminal(A)] }, ttl: 3600 });
  await ask('tree.example');
  zone['tree.example'] = [];
  await clock.advance(3_600_000);
  expect(await ask('tree.example')).toMatchObject({
    failure: 'serverError',
    downAt: undefined,
    steps: [{ result: 'none' }],
  });
  zone['tree.example'] = [terminal(A)];
  await clock.advance(30_000);
  expect((await ask('tree.example')).from).toBe(A);
});

test('a TTL of 0 serves the caller that waited', async () => {
  expect((await world({ zone: { 'tree.example': [terminal(A)] }, ttl: 0 }).ask('tree.example')).from).toBe(A);
});

test('a failure is remembered briefly, and the name counts as down until DNS is back', async () => {
  const { ask, clock, zone, lookups } = world({ zone: { 'tree.example': failing } });
  for (let i = 0; i < 3; i++) {
    expect(await ask('tree.example')).toMatchObject({ failure: 'serverError', steps: [{ result: 'failed' }] });
  }
  expect(lookups).toHaveLength(1);
  zone['tree.example'] = slow(50, () => [terminal(A)]);
  await clock.advance(1000);
  expect(await ask('tree.example')).toMatchObject({ downAt: 0, from: A, ms: 50 });
});

test('silent DNS is serverTimeout, and is not taken for down before its lookup has failed', async () => {
  expect(await world({ zone: { 'tree.example': silent } }).ask('tree.example')).toMatchObject({
    failure: 'serverTimeout',
    message: 'tree.example: no answer from DNS in time',
    downAt: undefined,
  });
});
