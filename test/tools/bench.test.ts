import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { recordsOfEntries, recordsOfGeoJson } from '../../src/coverage/records/from-objects.js';
import { CoverageTable } from '../../src/coverage/table/table.js';
import { bench } from '../../src/index.js';
import { errorAnswer, exception } from '../../src/lost/errors.js';
import { TargetArea } from '../../src/prefill/region/target-area.js';
import { drawCallers } from '../../src/tools/bench/callers.js';
import { judge } from '../../src/tools/bench/judge.js';
import { openLoop, scheduleOf } from '../../src/tools/bench/loops.js';
import { readCallers } from '../../src/tools/bench/replay.js';
import { runLoad } from '../../src/tools/bench/run.js';
import { Timeline } from '../../src/tools/bench/timeline.js';
import { seeded } from '../../src/tools/random.js';
import { address, circle, findService, geoJson, point, polygon, rectangle } from '../support/places.js';
import { COUNTIES, fileWith, mapsTo, psap, stub } from './scene.js';

describe('the open loop', () => {
  async function run(connections, timeout, answerAfter) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    onTestFinished(vi.useRealTimers);
    const sent = [];
    const send = (due) => {
      sent.push(`${due}@${performance.now()}`);
      return new Promise((done) => setTimeout(done, answerAfter));
    };
    const sender = { send, drop: () => sent.push('dropped') };
    const crowded = openLoop({ duration: 40, count: Infinity, connections }, 100, timeout, sender);
    await vi.runAllTimersAsync();
    return [sent, await crowded];
  }

  test('keeps its pace while the server is slow', async () => {
    expect(await run(9, 1000, 500)).toEqual([['0@0', '10@10', '20@20', '30@30'], false]);
  });

  test('keeps the time at which a query was due, and drops one that waited out its timeout', async () => {
    expect(await run(1, 100, 60)).toEqual([['0@0', '10@60', 'dropped', '30@120'], true]);
  });
});

test('the rate that is reported is never above the one that was set', async () => {
  const client = { ask: async () => ({ answer: mapsTo(psap('a')) }) };
  const load = { nextCaller: () => ({ location: point(1, 2) }), duration: 1000, count: 1, connections: 1 };
  expect((await runLoad(client, { ...load, rate: 0.01, timeout: 60_000 })).rate).toBe(0.01);
});

test.each([
  [
    [0, 200],
    [0, 1000, 2000],
  ],
  [
    [200, 0],
    [0, 268, 2000],
  ],
])('a ramp of %j over 2 s has its queries 0, 50 and 200 due at %j ms', (rate, times) => {
  const { total, dueAt } = scheduleOf({ duration: 2000, count: Infinity }, rate);
  expect([total, [0, 50, 200].map((n) => Math.round(dueAt(n)))]).toEqual([200, times]);
  expect(scheduleOf({ duration: Infinity, count: 200 }, rate).dueAt(200)).toBe(2000);
});

test('a query counts in the second in which it came due, however late it ends', () => {
  const timeline = new Timeline();
  const slow = timeline.begin(0.2);
  timeline.begin(0.9)('right', 2, true);
  timeline.begin(3.1)('guessed', 7, false);
  slow('error', 4000, false);
  expect(timeline.finish()).toMatchObject([
    { second: 0, queries: 2, right: 1, error: 1, hits: 1, latencyMs: { p50: 2, max: 4000 } },
    { second: 3, queries: 1, guessed: 1, hits: 0 },
  ]);
});

describe('a run', () => {
  const asDefault = (name) => ({
    ...mapsTo(psap(name)),
    warnings: [exception('stub.example', 'defaultMappingReturned', 'x')],
  });

  test('counts wrong, guessed and default routes and errors apart, by a configuration as the truth', async () => {
    const nearby = (response, name) =>
      response.setHeader('Cache-Status', 'a; fwd=miss; detail=nearby') && asDefault(name);
    const script = [
      () => mapsTo(psap('west')),
      () => mapsTo(psap('east')),
      (response) => nearby(response, 'west'),
      (response) => nearby(response, 'east'),
      () => asDefault('relay'),
      () => errorAnswer('stub.example', 'notFound', 'wrongly'),
      () => errorAnswer('stub.example', 'serverTimeout', 'x'),
      (response) => void response.writeHead(503).end(),
      (response) => response.setHeader('Content-Type', 'text/xml') && mapsTo(psap('west')),
      () => errorAnswer('stub.example', 'notFound', 'rightly'),
    ];
    const { url } = await stub(({ location }, response) => (location ? script.shift()(response) : mapsTo('a:b')));
    const coverage = [{ file: fileWith('counties.geojson', COUNTIES) }];
    const report = await bench(url, {
      replay: fileWith('calls.csv', `lat,lon\n${'10.8,20.8\n'.repeat(9)}5,5\n`),
      truth: [fileWith('guide.yaml', JSON.stringify({ name: 'guide.example', coverage }))],
      connections: 1,
      maxErrors: 0.29,
    });
    expect(report).toMatchObject({
      score: { right: 2, wrong: 2, guessed: 2, default: 1, error: 2, unchecked: 1 },
      routes: { judged: 4, wrong: 2, guessedRight: 1 },
      errorShare: 0.3,
      mends: { 'the media type is not application/lost+xml': 1 },
      failures: ['2 wrong routes', 'errors are over 29%'],
    });
  });

  test('leaves its warm-up out of the count, and then replays from the first row', async () => {
    const server = await stub(() => mapsTo(psap('a')));
    const replay = fileWith('calls.csv', 'lat,lon\n1,1\n2,2\n');
    expect(await bench(server.url, { replay, rate: 100, warmUp: 30, connections: 1 })).toMatchObject({ queries: 2 });
    expect(server.queries.slice(1).map(({ location }) => location.at.lat)).toEqual([1, 2, 1, 1, 2]);
  });

  test("with mix sends a carrier's traffic, whose addresses lie where the truth has some", async () => {
    const server = await stub(() => mapsTo(psap('a')));
    const coverage = [{ uri: psap('a'), civic: { country: 'AT', A3: 'Graz' } }];
    const truth = [fileWith('guide.yaml', JSON.stringify({ name: 'guide.example', coverage }))];
    const bbox = { west: 15, south: 47, east: 16, north: 48 };
    await bench(server.url, { mix: true, bbox, truth, rate: 10_000, duration: 30, connections: 8, timeout: 60_000 });

    const queries = server.queries.slice(1);
    const kinds = queries.map(({ location, validateLocation }) => (validateLocation ? 'validation' : location.kind));
    expect(new Set(kinds)).toEqual(new Set(['Circle', 'Ellipse', 'ArcBand', 'civic', 'validation']));
    const sectors = queries
      .filter(({ location }) => location.kind === 'ArcBand')
      .map(({ location }) => JSON.stringify(location));
    expect(new Set(sectors).size).toBeLessThan(sectors.length);
    const callIds = new Set(
      queries.flatMap(({ extensions = [] }) => extensions.map(({ attributes }) => attributes.callId)),
    );
    expect(callIds.size).toBe(kinds.filter((kind) => kind !== 'validation').length);
    expect(queries[kinds.indexOf('civic')].location.elements).toContainEqual({ name: 'A3', value: 'Graz' });
  });

  test.each([
    [{}, 'say where callers are'],
    [{ rate: [0, 0] }, 'rate: expected'],
    [{ duration: '5s' }, 'duration: expected'],
    [{ maxErrors: 5 }, 'maxErrors: expected a share'],
    [{ replay: 'calls.csv', mix: true }, 'replay: expected none beside mix'],
  ])('with %o is refused', async (options, message) => {
    await expect(bench('http://127.0.0.1:9/', options)).rejects.toThrow(message);
  });
});

test('callers are drawn by area, and alike for one seed', () => {
  const ground = new TargetArea([polygon(rectangle(0, 179, 1, -178)), polygon(rectangle(0, 5, 1, 6))]);
  const draw = (seed) => Array.from({ length: 2000 }, drawCallers(ground, seeded(seed, 'callers')));
  const places = draw(1).map(({ location }) => location.at);
  expect(places.every((at) => ground.covers(at))).toBe(true);
  expect(places.filter(({ lon }) => Math.abs(lon) < 10).length / 2000).toBeCloseTo(0.25, 1);
  expect(draw(1)).toEqual(draw(1));
  expect(draw(2)).not.toEqual(draw(1));
});

describe('the judge', () => {
  const truth = new CoverageTable(recordsOfGeoJson(JSON.parse(COUNTIES)));
  const verdict = (location, answer, table = truth) => judge(table, findService(location), answer, 0);

  test.each([
    ['the county', point(10.8, 20.8), 'west', 'right'],
    ['the county around a town', point(10.502, 20.502), 'west', { expected: psap('town') }],
    ['the county around a circle in a town', circle(10.502, 20.502, 50), 'west', { expected: psap('town') }],
    ['the lesser side of a circle', circle(10.8, 20.999, 110), 'east', 'right'],
    ['a route at sea', point(0, 0), 'west', { expected: null }],
  ])('%s', (_, location, name, expected) => {
    expect([verdict(location, mapsTo(psap(name)))]).toMatchObject([expected]);
  });

  test('the right URI does not make up for a wrong one before it', () => {
    const to = (...uris) => verdict(point(10.8, 20.8), mapsTo('', { uris }));
    expect(to(psap('east'), psap('west'))).toMatchObject({ got: psap('east') });
    expect([to(psap('west'), psap('east')), to('tel:112', psap('west'))]).toEqual(['right', 'right']);
  });

  test("a circle in a city is the city's, though a county's border runs through it", () => {
    const areas = geoJson(
      [{ uri: psap('county') }, rectangle(0, 0, 9, 9)],
      [{ uri: psap('city') }, rectangle(4, 8, 6, 10)],
    );
    const table = new CoverageTable(recordsOfGeoJson(JSON.parse(areas), { service: 'urn:service:sos' }));
    expect(verdict(circle(5, 9, 500), mapsTo(psap('county')), table)).toMatchObject({ expected: psap('city') });
  });

  test('notFound is wrong where the truth has a route for all of the caller, and a failure is not', () => {
    const error = (kind) => ({ type: 'errors', source: 'stub.example', exceptions: [{ kind }] });
    expect(verdict(point(10.8, 20.8), error('notFound'))).toMatchObject({ got: 'notFound', expected: psap('west') });
    expect(verdict(point(10.8, 20.8), error('serverTimeout'))).toBeUndefined();
    expect(verdict(point(0, 0), error('notFound'))).toBeUndefined();
    expect(verdict(circle(10.5, 22, 500), error('notFound'))).toBeUndefined();
  });

  test('a redirect where a guide has no record is wrong', () => {
    const guide = new CoverageTable(recordsOfEntries([{ server: 'tree.example', civic: { country: 'AT' } }]));
    const redirect = { type: 'redirect', target: 'tree.example' };
    expect(verdict(point(0, 0), redirect, guide)).toMatchObject({ expected: null });
    expect(verdict(point(0, 0), redirect)).toBeUndefined();
  });

  test('a verdict without a URI is not judged, nor is ground without the service', () => {
    expect(verdict(point(10.8, 20.8), mapsTo('', { uris: [] }))).toBeUndefined();
    const none = new CoverageTable(recordsOfEntries([{ uri: 'urn:emergency:servicenotimplemented' }]));
    expect(verdict(point(1, 1), errorAnswer('stub.example', 'serviceNotImplemented', 'x'), none)).toBeUndefined();
  });

  test('a default mapping is not judged', () => {
    const warnings = [{ source: 'stub.example', exceptions: [{ kind: 'defaultMappingReturned' }] }];
    expect(verdict(point(10.8, 20.8), { ...mapsTo(psap('relay')), warnings })).toBeUndefined();
  });

  test("a redirect is held against a guide's records", () => {
    const guide = new CoverageTable(recordsOfEntries([{ server: 'tree.example' }]));
    const to = (target) => verdict(point(1, 1), { type: 'redirect', target }, guide);
    expect([to('Tree.example'), to('other.example')]).toMatchObject(['right', { got: 'other.example' }]);
  });
});

describe('a replay', () => {
  const read = (text) => readCallers(fileWith('calls.csv', text));

  test('takes points, circles and services, as a spreadsheet saves them', async () => {
    const text =
      '\ufeffCalls\r\n\r\nTime;Latitude;Longitude;Radius (m);Service\r\n1;-33,9;-70,6;;\r\n2;1;2;7,5;urn:service:x';
    expect(await read(text)).toEqual([
      { location: point(-33.9, -70.6) },
      { location: circle(1, 2, 7.5), service: 'urn:service:x' },
    ]);
  });

  test('takes addresses', async () => {
    expect(await read('country,A3,PC\nat,Wien,\n')).toEqual([{ location: address({ country: 'AT', A3: 'Wien' }) }]);
  });

  test.each([
    ['lat,lon\n1,2\nnorth,2\n', /calls.csv: row 3: expected its latitude/],
    ['lat,lon\n48,2,16,3\n', /row 2: has "16" past its last column/],
    ['lat;lon;radius\n1;2;1.500\n', /row 2: .*thousands/],
    ['lat,lon,radius_km\n1,2,3\n', /"radius_km"; give it in metres/],
    ['city,zip\nWien,1010\n', /needs a row of column names/],
    ['lat,lon\n', /has no rows/],
  ])('refuses %j', async (text, problem) => {
    await expect(read(text)).rejects.toThrow(problem);
  });
});
