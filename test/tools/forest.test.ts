import { expect, onTestFinished, test, vi } from 'vitest';
import { findService, startForest } from '../../src/index.js';
import { certificate } from '../support/certificate.js';
import { geoJson, point, rectangle } from '../support/places.js';
import { CITY, COUNTIES, clientOf, fileWith, forestOf, psap, resolverBefore } from './scene.js';

const FARM = point(10.8, 20.8);
const treeOf = ({ servers }, options) => clientOf(servers['counties.forest.example'][0], options);

test('each file is a server, and a county leaves out the city that another file maps', async () => {
  const forest = await forestOf({ files: [fileWith('counties.geojson', COUNTIES), fileWith('Big City.json', CITY)] });
  const resolver = await resolverBefore(forest, { cache: { audit: 0 } });
  expect((await resolver.ask(FARM)).uri).toBe(psap('west'));
  const { uri, answer } = await resolver.ask(point(10.25, 20.25));
  expect([uri, answer.mappings[0].source]).toEqual([psap('city'), 'big-city.forest.example']);
});

test('errors come in three kinds, and again in the same order for the same seed', async () => {
  const fates = async (seed) => {
    const tree = treeOf(await forestOf({ errors: 0.5, seed }));
    const seen = [];
    while (seen.length < 40) {
      const { answer, code } = await tree.ask(findService(FARM)).catch((error) => error);
      seen.push(code ?? answer.type);
    }
    return seen;
  };
  const first = await fates(7);
  expect(new Set(first)).toEqual(new Set(['findServiceResponse', 'errors', 'HTTP_503', 'ECONNRESET']));
  expect(await fates(7)).toEqual(first);
  expect(await fates(8)).not.toEqual(first);
});

test.each([{ silence: 1 }, { latency: 600_000 }])('a forest with %o keeps its client waiting', async (faults) => {
  const tree = treeOf(await forestOf(faults), { timeout: 50 });
  await expect(tree.ask(findService(FARM))).rejects.toMatchObject({ code: 'ETIMEDOUT' });
});

test.each([0, 'no-cache'])("a ttl of %s takes the place of the records' own, and keeps the boundary", async (ttl) => {
  const { answer } = await treeOf(await forestOf({ ttl })).ask(findService(FARM, { serviceBoundary: 'value' }));
  expect(answer.mappings[0].expires).toBe('NO-CACHE');
  expect(answer.mappings[0].boundary.holds(FARM)).toBe(true);
});

test.each([
  ['true', { enclave: false, corner: false }],
  ['uncut', { enclave: true, corner: false }],
  ['box', { enclave: true, corner: true }],
])('%s boundaries hold %o, by value and by reference, and the routes stay right', async (boundaries, holds) => {
  const triangle = [
    [20, 10],
    [21, 10],
    [20, 11],
    [20, 10],
  ];
  const hole = rectangle(10.2, 20.2, 10.3, 20.3);
  const map = geoJson([{ uri: psap('county') }, triangle, hole], [{ uri: psap('city') }, hole]);
  const tree = treeOf(await forestOf({ files: [fileWith('counties.geojson', map)], boundaries }));
  const mappingAt = async (at, changes) => (await tree.ask(findService(at, changes))).answer.mappings[0];
  const [farm, enclave, corner] = [point(10.1, 20.1), point(10.25, 20.25), point(10.9, 20.9)];

  const { key } = (await mappingAt(farm)).reference;
  const fetched = (await tree.ask({ type: 'getServiceBoundary', key })).answer;
  for (const { boundary } of [fetched, await mappingAt(farm, { serviceBoundary: 'value' })]) {
    expect({ enclave: boundary.holds(enclave), corner: boundary.holds(corner) }).toEqual(holds);
  }
  expect((await mappingAt(enclave)).uris).toEqual([psap('city')]);
});

test.each(['value', 'reference'])('a forest without boundaries gives none by %s', async (serviceBoundary) => {
  const { answer } = await treeOf(await forestOf({ boundaries: 'none' })).ask(findService(FARM, { serviceBoundary }));
  const [{ uris, boundary, reference }] = answer.mappings;
  expect([uris, boundary, reference]).toEqual([[psap('west')], undefined, undefined]);
});

test('an outage of one server lasts from one time to another, and leaves the guide alone', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const forest = await forestOf({ outage: [60_000, 120_000], only: ['counties'] });
  const ask = async (client) => (await client.ask(findService(FARM))).answer.type;

  expect(await ask(treeOf(forest))).toBe('findServiceResponse');
  vi.advanceTimersByTime(60_000);
  await expect(ask(treeOf(forest, { timeout: 200 }))).rejects.toMatchObject({ code: 'ETIMEDOUT' });
  expect(await ask(clientOf(forest.servers['guide.forest.example'][0]))).toBe('redirect');
  vi.advanceTimersByTime(60_000);
  expect(await ask(treeOf(forest))).toBe('findServiceResponse');
});

test('with TLS, it demands a certificate from its clients if it is given their authority', async () => {
  const [server, { cert, key }] = [certificate(), certificate('DNS:client.example')];
  const forest = await forestOf({ tls: { cert: server.cert, key: server.key, ca: cert } });
  const ask = (tls) => treeOf(forest, { tls }).ask(findService(FARM));
  expect((await ask({ ca: server.cert, cert, key })).answer.mappings[0].uris).toEqual([psap('west')]);
  await expect(ask({ ca: server.cert })).rejects.toMatchObject({ name: 'NoAnswerError' });
});

test('it listens on the port that it is given, or says why it cannot', async () => {
  const first = await forestOf();
  const [url] = first.servers['guide.forest.example'];
  await expect(forestOf({ port: Number(new URL(url).port) })).rejects.toThrow('the port is in use');
});

test.each([
  [{ only: ['texas'] }, 'the forest has no server texas; it has guide.forest.example, counties.forest.example'],
  [{ boundaries: 'round' }, "boundaries: expected one of 'true', 'none', 'uncut', 'box'"],
  [{ outage: 5 }, 'outage: expected [from, until]'],
  [{ port: 65_535 }, 'needs 2 ports'],
  [{ tls: { key: 'secret' } }, "tls: expected both cert and key, got [ 'key' ]"],
])('%o is refused', async (options, message) => {
  await expect(forestOf(options)).rejects.toThrow(message);
});

test('a record that names a server is refused, since it would lead out of the forest', async () => {
  const file = fileWith('states.geojson', geoJson([{ server: 'real.example' }, rectangle(0, 0, 1, 1)]));
  await expect(startForest({ files: [file] })).rejects.toThrow(/feature 1.*names a server/);
});
