import { expect, test } from 'vitest';
import { areaOfBox, readTargetArea } from '../../src/tools/target-area.js';
import { warm, warmLocations } from '../../src/tools/warm/warm.js';
import { circle, geoJson, point, polygon, rectangle, region, SOS } from '../support/places.js';
import { clientOf, fileWith, forestOf, mapsTo, psap, resolverBefore, stub } from './scene.js';

const warmUp = async (url, ground) => (await warm(clientOf(url), ground, [SOS], { rate: 1e6 }))[0];
const box = (west, south, east, north) => areaOfBox({ west, south, east, north });

test('it finds the town in a hole and the island, and reports the sea', async () => {
  const resolver = await resolverBefore(await forestOf(), { cache: { audit: 0 } });
  const { routes, covered, gaps, failures } = await warmUp(resolver.url, box(20, 10, 22, 12));
  expect([routes, failures]).toEqual([4, 0]);
  expect(covered).toBeCloseTo(0.51, 2);
  expect(gaps[0]).toMatchObject({ reason: 'notFound', share: expect.closeTo(0.49, 2) });
  expect((await resolver.ask(point(10.502, 20.502))).headers['cache-status']).toContain('hit');
});

test('it asks once for each boundary, and stays within the region', async () => {
  const resolver = await resolverBefore(await forestOf());
  const ground = await readTargetArea(
    fileWith('region.json', geoJson([{ ttl: 'x' }, rectangle(10.7, 20.7, 10.9, 21.5)])),
  );
  expect(await warmUp(resolver.url, ground)).toMatchObject({ queries: 2, routes: 2, covered: 1, gaps: [] });
});

test('it crosses the 180th meridian, and asks again after a failure', async () => {
  const server = await stub(({ location: { at } }, response) => {
    if (server.queries.length === 1) return response.writeHead(503).end();
    const [west, east] = at.lon > 0 ? [170, 180] : [-180, -170];
    return mapsTo(psap(west), { boundary: region(polygon(rectangle(0, west, 9, east))) });
  });
  expect(await warmUp(server.url, box(179, 1, -179, 2))).toMatchObject({ queries: 3, covered: 1, failures: 0 });
});

test.each([
  ['no boundary', {}],
  ['NO-CACHE', { expires: 'NO-CACHE', boundary: region(polygon(rectangle(0, 0, 9, 9))) }],
  ['unsound boundary', { boundary: region(polygon(rectangle(5, 5, 9, 9))) }],
])('ground whose answers cannot warm a cache is a gap: %s', async (reason, mapping) => {
  // It takes thousands of queries to give up on such ground, so these do not go over HTTP.
  const client = { ask: async () => ({ answer: mapsTo(psap('a'), mapping) }) };
  const [result] = await warm(client, box(1, 1, 2, 2), [SOS], { rate: 1e6 });
  expect(result).toMatchObject({ covered: 0, gaps: [{ reason }] });
});

test('a fallback that stands for a failure is one', async () => {
  const resolver = await resolverBefore(await forestOf({ errors: 1 }), { fallback: [{ uri: psap('relay') }] });
  const stop = new AbortController();
  const options = { rate: 1e6, signal: stop.signal, onProgress: () => stop.abort() };
  const [result] = await warm(clientOf(resolver.url), box(20, 10, 22, 11), [SOS], options);
  expect(result).toMatchObject({ queries: 3, failures: 1, covered: 0 });
});

const FAILURE = { type: 'errors', source: 'stub.example', exceptions: [{ kind: 'serverTimeout' }] };

test('it gives up when places all over the ground have failed', async () => {
  const server = await stub(() => FAILURE);
  expect(await warmUp(server.url, box(1, 1, 2, 2))).toMatchObject({ failures: 16, ended: 'gave up' });
});

test('it goes on when only a part of the ground fails', async () => {
  const north = mapsTo(psap('north'), { boundary: region(polygon(rectangle(1.8, 0, 3, 3))) });
  const server = await stub(({ location }) => (location.at.lat > 1.8 ? north : FAILURE));
  const stop = new AbortController();
  const options = { rate: 1e6, signal: stop.signal, onProgress: ({ routes }) => routes > 0 && stop.abort() };
  const [result] = await warm(clientOf(server.url), box(1, 1, 2, 2), [SOS], options);
  expect(result).toMatchObject({ routes: 1, ended: 'stopped' });
});

test('with a grid, a server without boundaries leaves a route nearby for an outage', async () => {
  const server = await stub(({ location }) => mapsTo(psap(location.at.lon < 1.1 ? 'west' : 'east')));
  const resolver = await resolverBefore(
    { coverage: [{ server: 'stub.example' }], servers: { 'stub.example': server.url } },
    { cache: { lastResort: { within: '5km' } } },
  );
  const [result] = await warm(clientOf(resolver.url), box(1, 1, 1.2, 1.2), [SOS], { rate: 1e6, grid: 5000 });
  expect(result).toMatchObject({ routes: 2, boundaries: 0, covered: 1, gaps: [], failures: 0 });

  await server.close();
  expect((await resolver.ask(point(1.123, 1.123))).text).toContain(psap('east'));
  const rows = [{ row: 2, location: point(1.133, 1.071) }];
  const [inOutage] = await warmLocations(clientOf(resolver.url), rows, [SOS], { rate: 1e6 });
  expect(inOutage).toMatchObject({ covered: 0, failures: 1 });
});

test('listed locations become hits, and those without a route are named by their row', async () => {
  const resolver = await resolverBefore(await forestOf());
  const rows = [circle(10.5, 21, 3000), point(40, 40)].map((location, i) => ({ row: i + 2, location }));
  expect(await warmLocations(clientOf(resolver.url), rows, [SOS], { rate: 1e6 })).toMatchObject([
    { locations: 2, queries: 2, covered: 0.5, failures: 0, ended: 'done', missed: [{ row: 3, reason: 'notFound' }] },
  ]);
  expect((await resolver.ask(circle(10.5, 21, 3000))).headers['cache-status']).toContain('hit');
});
