import { expect, test } from 'vitest';
import { checkServers } from '../../src/upstream/reachability.js';
import { TransportError } from '../../src/upstream/transport.js';
import { answers, crashes, refuses, says, slow, TIMEOUT, terminal, world } from './script.js';

const [A, B] = ['a', 'b'].map((host) => `https://${host}.example/lost`);
const isoOf = (clock) => new Date(clock.now()).toISOString();
const failingDns = () => Promise.reject(new Error('SERVFAIL'));

test('a server shows whether it is failing, its last error and its last reply', async () => {
  const { ask, clock, urls, upstream } = world({ servers: { 'tree.example': [A] }, urls: { [A]: crashes } });
  expect(upstream.states()).toMatchObject([{ failing: false, lastError: null, lastContact: null }]);
  for (let i = 0; i < 3; i++) await ask('tree.example');
  const error = { lastError: 'HTTP status 500', lastErrorAt: isoOf(clock) };
  expect(upstream.states()).toMatchObject([
    { failing: true, ...error, lastContact: isoOf(clock), urls: [{ state: 'up', failing: true }] },
  ]);
  await clock.advance(1000);
  urls[A] = answers;
  await ask('tree.example');
  expect(upstream.states()).toMatchObject([{ failing: false, ...error, lastContact: isoOf(clock) }]);
});

test('it is failing only when none of its URLs is well, and its own message is not repeated', async () => {
  const { ask, clock, urls, upstream } = world({ servers: { 'tree.example': [A, B] }, urls: { [A]: refuses } });
  await ask('tree.example');
  expect(upstream.states()).toMatchObject([{ failing: false, lastError: 'the connection was refused' }]);
  urls[A] = () => new Promise(() => {});
  urls[B] = slow(1, says('internalError'));
  for (let i = 0; i < 3; i++) await ask('tree.example', { within: 10 });
  expect(upstream.states()).toMatchObject([{ failing: true, lastError: 'it answered with internalError' }]);
  expect(clock.now() - Date.parse(upstream.states()[0].lastContact)).toBe(9);
});

test('stand-by servers that DNS does not give are listed, although no call needed them', async () => {
  const zone = { 'gone.example': slow(50, () => []), 'dark.example': failingDns };
  const { ask, clock, upstream } = world({ servers: { 'tree.example': [A] }, zone });
  await ask(['tree.example', 'gone.example', 'dark.example']);
  await clock.advance(50);
  expect(upstream.states()).toMatchObject([
    { server: 'tree.example', failing: false },
    { server: 'dark.example', failing: true, lastError: 'its DNS lookup failed', urls: [] },
    { server: 'gone.example', failing: true, lastError: expect.stringContaining('no NAPTR record'), urls: [] },
  ]);
});

test('a check asks every URL of every server, also those for validations', async () => {
  const hangs = ({ cancellation: { signal } }) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(new TransportError('given up', false))));
  const [C, D] = ['c', 'd'].map((host) => `https://${host}.example/lost`);
  const { clock, transport, probes } = world({
    urls: { [A]: refuses, [B]: says('internalError'), [C]: hangs },
    zone: {
      'found.example': [terminal(C), terminal(D, { services: 'LoST-Validation:https' })],
      'dark.example': failingDns,
    },
  });
  const names = ['listed.example', 'found.example', 'gone.example', 'dark.example'];
  const options = { servers: { 'listed.example': [A, B] }, timeout: TIMEOUT };
  expect(await clock.until(checkServers(names, options, clock, transport))).toMatchObject([
    {
      reached: true,
      urls: [
        { reached: false, problem: 'the connection was refused' },
        { reached: true, problem: 'it answered with internalError' },
      ],
    },
    {
      reached: false,
      urls: [
        { url: C, problem: 'no answer in time', ms: TIMEOUT },
        { url: D, reached: true, problem: undefined },
      ],
    },
    { reached: false, problem: expect.stringContaining('no NAPTR record') },
    { reached: false, problem: 'its DNS lookup failed' },
  ]);
  expect(probes().map(({ query }) => query.type)).toEqual(Array(4).fill('listServices'));
  expect(clock.pending).toBe(0);
});
