import { expect, test } from 'vitest';
import { settingsFrom } from '../../../src/config/load.js';
import { CoverageTable } from '../../../src/coverage/table/table.js';
import { finish } from '../../../src/runtime/steps.js';
import { sketch, unitAt } from '../../../src/server/admin/console/polygons.js';
import { stateOf } from '../../cache/state.js';
import { service, treeWith } from '../../console/trees.js';
import { exchange, valleyConfig } from '../../support/http.js';
import { circle, polygon, rectangle, region, SOS } from '../../support/places.js';
import { farm, POLICE, RELAY, SHERIFF } from '../../support/valley.js';

const WORLD = { west: -180, south: -90, east: 180, north: 90 };
const MAP = `/console/map?service=${SOS}&bbox=0,0,40,40&zoom=8`;
const AT_FARM = { service: SOS, point: farm.at };

async function consoleOf(config) {
  const running = await service(config);
  const post = (body) =>
    exchange(new URL('/console/ask', running.adminUrl), { method: 'POST', body: JSON.stringify(body) });
  return {
    ...running,
    post,
    get: async (path) => JSON.parse((await running.admin('GET', path)).text),
    put: async (body) => JSON.parse((await post(body)).text),
  };
}

/** A circle of so many vertices, a degree across. */
const disc = (vertices) =>
  Array.from({ length: vertices + 1 }, (_, i) => (2 * Math.PI * (i % vertices)) / vertices).map((angle) => [
    20.5 + Math.cos(angle) / 2,
    10.5 + Math.sin(angle) / 2,
  ]);

test('with a token, the static files are open and every route with data is not', async () => {
  const { admin } = await service({ admin: { listen: '127.0.0.1:0', token: 'a-token-for-the-console' } });
  const page = await admin('GET', '/');
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';.* img-src 'self';/);
  expect(page.text).not.toContain('resolver.example');
  expect((await admin('GET', '/console/licences.txt')).text).toMatch(/GeoNames.*CC BY.*Agafonkin.*Bostock/s);
  for (const path of ['setup', 'health', 'map', 'records', 'count', 'contradicted', 'replies.js'])
    expect((await admin('GET', `/console/${path}`)).status).toBe(401);
  for (const path of ['ask', 'place', 'lint']) expect((await admin('POST', `/console/${path}`)).status).toBe(401);
});

test.each(['https://{s}.tiles.example/{z}/{x}/{y}', 'https://tiles.example/', 'https://a.example;b/{z}/{x}/{y}'])(
  'the tile URL %s is refused',
  async (tiles) => {
    await expect(settingsFrom({ ...(await valleyConfig()), admin: { tiles } })).rejects.toThrow('admin.tiles');
  },
);

test("asking is neither counted nor logged as a client's query", async () => {
  const { put, get, ask, lines } = await consoleOf();
  expect(await put(AT_FARM)).toMatchObject({ rule: 'upstream', routes: [{ uris: [SHERIFF] }] });
  expect(JSON.stringify(lines)).not.toContain(SHERIFF);
  await ask(farm);
  const { served, within } = await get('/console/health');
  expect([served.area, served.upstream ?? 0, within['+Inf']]).toEqual([1, 0, 1]);
});

test('asking upstream skips a hit, and takes nothing in the place of a failure', async () => {
  const { put, get, assembly } = await consoleOf({ cache: { audit: 0 }, fallback: [{ service: SOS, uri: RELAY }] });
  await put(AT_FARM);
  assembly.upstream.configure(await treeWith({ uri: POLICE }));
  expect(await put(AT_FARM)).toMatchObject({ rule: 'area', routes: [{ uris: [SHERIFF] }] });
  expect(await put({ ...AT_FARM, upstream: true })).toMatchObject({ rule: 'upstream', routes: [{ uris: [POLICE] }] });
  expect((await get(MAP)).cache.areas.map(({ state }) => state).sort()).toEqual(['contradicted', 'fresh']);
  expect((await get('/console/health')).contradictions).toMatchObject([{ cached: SHERIFF, box: { west: 20 } }]);

  expect(await put({ service: SOS, point: { lat: 40, lon: 40 }, upstream: true })).toMatchObject({
    outcome: 'notFound',
  });
  assembly.upstream.close();
  expect(await put({ ...AT_FARM, upstream: true })).toMatchObject({ rule: 'failure', routes: [] });
});

test('an area stays fresh on the map after a caller on its border', async () => {
  const { put, get } = await consoleOf({ cache: { audit: 0 } });
  await put(AT_FARM);
  const { steps } = await put({ service: SOS, point: { lat: 10.1, lon: 20.5, radius: 30_000 } });
  expect(steps.at(-1)).toMatchObject({ grade: 'doubtful' });
  expect((await get(MAP)).cache.areas).toMatchObject([{ state: 'fresh' }]);
});

test('an expired area is stale, and shows for its own service and view only', async () => {
  const { put, get, assembly } = await consoleOf();
  await put(AT_FARM);
  stateOf(assembly.cache).expireAll();
  expect((await get(MAP)).cache.areas).toMatchObject([{ state: 'stale', source: 'tree.example' }]);
  for (const other of [MAP.replace(SOS, `${SOS}.fire`), MAP.replace('0,0,', '30,30,')])
    expect((await get(other)).cache.areas).toEqual([]);
});

test.each([
  {},
  { service: SOS },
  { ...AT_FARM, service: 'sos' },
  { ...AT_FARM, civic: { country: 'AT' } },
  { service: SOS, point: { lat: 91, lon: 0 } },
  { service: SOS, point: { lat: 0, lon: 0, radius: -1 } },
  { service: SOS, civic: { 'a><b': 'x' } },
  { service: SOS, civic: {} },
  { ...AT_FARM, address: 'country=AT' },
])('asking %j is refused', async (body) => {
  expect((await (await consoleOf()).post(body)).status).toBe(400);
});

test('an overlong question and a malformed view are refused', async () => {
  const { post, admin } = await consoleOf();
  expect((await post({ service: SOS, civic: { NAM: 'x'.repeat(9000) } })).status).toBe(413);
  for (const path of ['/console/map', MAP.replace('0,0,', '0,,'), MAP.replace('0,0,', '-1e9,0,'), `${MAP}0`])
    expect((await admin('GET', path)).status).toBe(400);
});

test('a map with too many areas is cut, and says by how many', async () => {
  const { get, admin, assembly } = await consoleOf();
  const records = Array.from({ length: 5010 }, (_, i) => ({
    ...assembly.resolver.tables.coverage.records[0],
    region: region(polygon(rectangle(10, i / 200, 11, (i + 1) / 200))),
  }));
  assembly.resolver.tables = { ...assembly.resolver.tables, coverage: new CoverageTable(records) };
  const { areas, cut } = (await get(MAP)).coverage;
  expect([areas.length, cut]).toEqual([5000, 10]);
  expect(JSON.parse((await admin('POST', '/console/lint')).text)).toEqual({ warnings: [], complete: false });
});

test('observations are given as their cells, and from afar as blocks of cells', async () => {
  const { put, get } = await consoleOf({ cache: { audit: 0, lastResort: { within: '5km' } } });
  await put({ service: SOS, point: { lat: 10.20345, lon: 20.20678 } });
  const squares = async (zoom, bbox) =>
    (await get(`/console/map?service=${SOS}&bbox=${bbox}&zoom=${zoom}&outage=true`)).outage.squares;
  expect(await squares(22, '20.2,10.2,20.21,10.21')).toEqual({ size: 0.01, corners: [2020, 1020], cut: 0 });
  expect((await squares(18, '20.24,10.2,20.25,10.21')).corners, 'it reaches into the view').toEqual([2020, 1020]);
  expect((await squares(18, '21,10.2,21.1,10.21')).corners).toEqual([]);
  expect(await squares(4, '0,0,40,40')).toMatchObject({ size: 0.27, corners: [74, 37] });
});

test('a search lists the first hundred records that have all its words', async () => {
  const coverage = Array.from({ length: 120 }, (_, i) => ({ civic: { A3: `Öd ${i}` }, server: `s${i % 2}.example` }));
  const { get } = await consoleOf({ coverage });
  const { total, records } = await get('/console/records');
  expect([total, records.length]).toEqual([120, 100]);
  expect(await get(`/console/records?search=${encodeURIComponent('s1.example a3=öD 119')}`)).toMatchObject({
    total: 1,
    records: [{ addresses: ['A3=Öd 119'], inForce: true }],
  });
});

test('a long boundary is drawn, but left out of the XML', async () => {
  const { put } = await consoleOf({
    servers: await treeWith({ uri: SHERIFF }, disc(6000)),
  });
  const { boundary, xml } = await put({ service: SOS, point: { lat: 10.5, lon: 20.5 } });
  expect([boundary.polygons.length, xml.cut, xml.answer.includes('Polygon')]).toEqual([1, true, false]);
});

test('a shape is simplified for the zoom and the view, and never vanishes', () => {
  const fine = region(polygon(disc(100_000)));
  const points = (view, zoom) => finish(sketch(fine, view, unitAt(zoom))).points;
  expect(points(WORLD, 4)).toBeLessThan(100);
  expect(points({ west: 20.99, south: 10.49, east: 21.01, north: 10.51 }, 18)).toBeLessThan(1000);
  expect(finish(sketch(region(circle(10, 20, 50)), WORLD, unitAt(0))).polygons).toHaveLength(1);
});

test('a shape across the 180th meridian is drawn whole, on the side that is in view', () => {
  const islands = region(polygon(rectangle(50, 178, 52, -178)));
  const seenFrom = (west) => finish(sketch(islands, { ...WORLD, west, east: west + 40 }, 1)).polygons;
  expect(seenFrom(160)).toEqual([[[178, 50, 178, 52, 182, 52, 182, 50]]]);
  expect(seenFrom(-200)).toEqual([[[-182, 50, -182, 52, -178, 52, -178, 50]]]);
});
