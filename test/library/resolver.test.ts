import { expect, onTestFinished, test } from 'vitest';
import { ConfigError, createResolver, findService, TransportError } from '../../src/index.js';
import { mapsTo, psap } from '../harness/scene.js';
import { point } from '../support/places.js';
import { VirtualClock } from '../support/virtual-clock.js';

test('a clock and a transport can be handed in', async () => {
  const clock = new VirtualClock();
  const transport = { send: async () => mapsTo(psap('a')) };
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
