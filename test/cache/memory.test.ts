import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { broken, maps } from '../support/forest.js';
import { jagged, point, polygon } from '../support/places.js';
import { COUNTY, farm, mill, SHERIFF } from '../support/valley.js';
import { world } from '../support/world.js';

test('a flood of exact answers evicts no area', async () => {
  const { ask, now, cache } = await world(maps(COUNTY, SHERIFF), { cache: { maxMemory: '128KB' } });
  await ask(farm);
  now(maps(null, SHERIFF));
  for (let i = 0; i < 200; i++) await ask(point(i / 10, 0));
  expect(cache.usage().entries.exact).toBeLessThan(50);
  expect((await ask(mill)).rule).toBe('area');
});

test('a flood of made-up services evicts no area', async () => {
  const { ask } = await world(maps(COUNTY, SHERIFF, { service: 'urn:service:sos' }), { cache: { maxMemory: '128KB' } });
  await ask(farm);
  for (let i = 0; i < 100; i++) await ask(farm, { service: `urn:service:sos.x${i}` });
  expect((await ask(mill)).rule).toBe('area');
});

test('a flood of exact answers does not evict the last resort of a registered service that was substituted', async () => {
  const script = maps(COUNTY, SHERIFF, { service: 'urn:service:sos' });
  const { ask, now } = await world(script, { cache: { maxMemory: '128KB' } });
  await ask(farm, { service: 'urn:service:sos.fire' });
  now(maps(null, SHERIFF));
  for (let i = 0; i < 200; i++) await ask(point(i / 10, 0));
  now(broken);
  expect((await ask(mill, { service: 'urn:service:sos.fire' })).rule).toBe('last-resort');
});

test('the area that was used longest ago goes first, and its boundary with it', async () => {
  const strip = (asked) =>
    maps(
      polygon(jagged(Math.floor(asked.query.location.at.lat), 0, Math.ceil(asked.query.location.at.lat), 1, 500)),
      SHERIFF,
    )(asked);
  const { ask, send } = await world(strip, { cache: { maxMemory: '128KB' } });
  const { key } = (await ask(point(1.5, 0.5))).mapping.reference;
  for (let lat = 2.5; lat < 40; lat++) for (const place of [point(0.5, 0.5), point(lat, 0.5)]) await ask(place);
  expect((await send({ type: 'getServiceBoundary', key })).error).toBe('notFound');
  expect([(await ask(point(0.6, 0.5))).rule, (await ask(point(1.6, 0.5))).rule]).toEqual(['area', 'upstream']);
});

test('of areas that were all used since the last one came, the one used last stays longest', async () => {
  const strip = ({ query }) => Math.floor(query.location.at.lat);
  const script = (asked) => maps(polygon(jagged(strip(asked), 0, strip(asked) + 1, 1, 500)), SHERIFF)(asked);
  const { ask, cache } = await world(script, { cache: { maxMemory: '256KB' } });
  for (let lat = 0.5; lat < 20; lat++) await ask(point(lat, 0.5));
  const oldest = 20.5 - cache.usage().entries.area;
  for (let lat = oldest; lat < 20; lat++) expect((await ask(point(lat, 0.5))).rule).toBe('area');
  await ask(point(oldest, 0.5));
  await ask(point(30.5, 0.5));
  expect((await ask(point(oldest, 0.5))).rule).toBe('area');
  expect((await ask(point(oldest + 1, 0.5))).rule).toBe('upstream');
});

test('an answer larger than the cache is passed on, and evicts nothing', async () => {
  const { ask, now } = await world(maps(COUNTY, SHERIFF), { cache: { maxMemory: '128KB' } });
  await ask(farm);
  now(maps(polygon(jagged(0, 0, 1, 1, 20_000)), SHERIFF));
  expect((await ask(point(0.5, 0.5))).status).toBe('resolver.example; fwd=miss');
  expect((await ask(mill)).rule).toBe('area');
});

test('churned ten times over, the real heap stays under 1.5 times maxMemory', { timeout: 900_000 }, async () => {
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', 'bench/memory.mjs', '4']);
  const results = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(results).toHaveLength(5);
  expect(results.filter(({ ratio }) => ratio >= 1.5)).toEqual([]);
});
