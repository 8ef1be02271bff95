import { expect, onTestFinished, test } from 'vitest';
import {
  ConfigError,
  createClient,
  createResolver,
  findService,
  startForest,
  TransportError,
} from '../../src/index.js';
import { circle, point } from '../support/places.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { COUNTIES, fileWith, mapsTo, psap } from '../tools/scene.js';

test('a clock and a transport can be handed in', async () => {
  const clock = new VirtualClock();
  const transport = { send: async ({ signal }) => signal instanceof AbortSignal && mapsTo(psap('a')) };
  const servers = { 'tree.example': 'http://tree.example/' };
  const config = { name: 'resolver.example', coverage: [{ server: 'tree.example' }], servers, cache: { audit: 0 } };
  const resolver = await createResolver(config, { clock, transport });
  onTestFinished(resolver.close);
  const rule = async () => (await clock.until(resolver.resolve(findService(point(1, 2))))).rule;
  expect([await rule(), await rule()]).toEqual(['upstream', 'question']);

  await clock.advance(25 * 3_600_000);
  transport.send = () => Promise.reject(new TransportError('down', false));
  expect(await rule()).toBe('stale');
});

test('a bad configuration is a ConfigError', async () => {
  await expect(createResolver({ name: 'nodot' })).rejects.toBeInstanceOf(ConfigError);
});

async function counties() {
  const resolver = await createResolver({ name: 'a.example', coverage: [{ file: fileWith('a.json', COUNTIES) }] });
  onTestFinished(resolver.close);
  return (location) => resolver.resolve(findService(location));
}

test('a location object may be changed and asked again', async () => {
  const resolve = await counties();
  const caller = circle(10.8, 20.8, 100);
  await resolve(caller);
  caller.at.lon = 21.5;
  expect((await resolve(caller)).answer.mappings[0].uris).toEqual([psap('east')]);
});

test.each([point(10.8, 380.8), point(Number.NaN, 20.8), circle(10.8, 20.8, -5)])(
  'a location that the LoST port would refuse gets no route: %j',
  async (location) => {
    const { rule, answer } = await (await counties())(location);
    expect([rule, answer]).toMatchObject(['refused', { exceptions: [{ kind: 'locationInvalid' }] }]);
  },
);

test.each([
  { errors: 5 },
  { errors: 0.6, silence: 0.6 },
  { latency: '20ms' },
  { latency: [50, 5] },
  { ttl: '30s' },
  { files: 'a.json' },
])('a forest with %j is refused, and does not run without its faults', async (options) => {
  await expect(startForest(options)).rejects.toThrow(new RegExp(`^${Object.keys(options)[0]}.*expected`));
});

test.each(['4s', 0, Infinity])('a timeout of %s is refused', (timeout) => {
  expect(() => createClient('http://127.0.0.1/', { timeout })).toThrow(/^timeout: expected milliseconds/);
});
