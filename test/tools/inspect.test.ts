import { describe, expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.js';
import { inspect, writeMessage } from '../../src/index.js';
import { Region } from '../../src/location/region/region.js';
import { errorAnswer } from '../../src/lost/errors.js';
import { polygon, rectangle } from '../support/places.js';
import { CITY, COUNTIES, fileWith, forestOf, mapsTo, psap, resolverBefore, stub } from './scene.js';

const COUNTY = new Region([polygon(rectangle(10, 20, 11, 21))]);
const inspected = (url, options) =>
  inspect(url, { bbox: { west: 20.1, south: 10.1, east: 20.9, north: 10.9 }, rate: 1e6, ...options });
const kindsOf = ({ findings }) => [...new Set(findings.map(({ kind }) => kind))];
const error = (kind) => errorAnswer('stub.example', kind, 'as the test says');

/** A sound server of one county. */
function soundAnswer(query) {
  const path = [...(query.path ?? []), { source: 'stub.example' }];
  const common = { warnings: [], path, locationUsed: query.locationId };
  if (query.path?.some(({ source }) => source === 'stub.example')) return error('loop');
  if (query.type === 'getServiceBoundary') return error('notFound');
  if (query.type !== 'findService') return { type: `${query.type}Response`, services: ['urn:service:sos'], ...common };
  if (query.service !== 'urn:service:sos') return error('serviceNotImplemented');
  return COUNTY.covers(query.location)
    ? { ...mapsTo(psap('county'), { boundary: COUNTY }), ...common }
    : error('notFound');
}

/** Inspects that server, where `change` may give another answer for a query that gets a mapping. */
async function withFault(change, options) {
  const server = await stub((query, response) => {
    const answer = soundAnswer(query);
    const withMapping = (keys) => ({ ...answer, mappings: [{ ...answer.mappings[0], ...keys }] });
    return answer.mappings ? change({ query, at: query.location.at, answer, withMapping, response }) : answer;
  });
  return inspected(server.url, options);
}

test('a sound server has no finding, and is asked a few hundred times', async () => {
  const report = await withFault(({ answer }) => answer);
  expect(report).toMatchObject({ ok: true, findings: [], server: 'stub.example', routes: 1, boundaries: 1, failed: 0 });
  expect(report.queries).toBeGreaterThan(300);
  expect(report.queries).toBeLessThan(400);
  expect(report.configuration).toMatchObject({
    coverage: [{ server: 'stub.example', cache: 'area' }],
    cache: { lastResort: { noCache: false, within: '0' } },
  });
});

test('an enclave of a hundredth of the ground shows that a boundary is too wide', async () => {
  const town = new Region([polygon(rectangle(10.63, 20.31, 10.71, 20.39))]);
  const report = await withFault(({ query, answer, withMapping }) =>
    town.holds(query.location) ? withMapping({ uris: [psap('town')], sourceId: '2', boundary: town }) : answer,
  );
  expect(report).toMatchObject({ ok: false, configuration: { coverage: [{ cache: 'confirmed' }] } });
  expect(report.findings).toMatchObject([
    {
      kind: 'boundary-too-wide',
      severity: 'error',
      section: 'RFC 5222 §5.5',
      message: expect.stringMatching(/boundary of sip:county@.* which got sip:town@/),
      command: expect.stringMatching(/^lost-resolver query --server http:\S+ --point 10\.[67]\d*,20\.3\d* --boundary$/),
    },
  ]);
});

const SWAPPED = new Region([polygon(rectangle(20, 10, 21, 11))]);
const BOW_TIE = new Region([
  polygon([
    [0, 0],
    [40, 0],
    [40, 40],
    [-1, 40],
    [1, 41],
    [1, 39],
    [0, 0],
  ]),
]);

test.each([
  ['boundary-misplaced', /swapped/, false, ({ withMapping }) => withMapping({ boundary: SWAPPED })],
  ['no-boundary', /has no boundary/, true, ({ withMapping }) => withMapping({ boundary: undefined })],
  ['no-boundary', /crosses itself/, true, ({ withMapping }) => withMapping({ boundary: BOW_TIE })],
  ['no-cache', /had expired/, true, ({ withMapping }) => withMapping({ expires: '2001-01-01T00:00:00Z' })],
  [
    'points-only',
    /badRequest/,
    true,
    ({ query, answer }) => (query.location.kind === 'Point' ? answer : error('badRequest')),
  ],
  [
    'protocol',
    /<ArcBand>/,
    true,
    ({ query, answer }) => (query.location.kind === 'ArcBand' ? error('badRequest') : answer),
  ],
  ['protocol', /with a <via>/, true, ({ answer }) => ({ ...answer, path: answer.path.slice(-1) })],
  [
    'invalid-answer',
    /locationUsed/,
    false,
    ({ answer, query }) => ({ ...answer, locationUsed: query.path.length || query.location.at?.alt ? 'x' : 'caller' }),
  ],
  [
    'invalid-answer',
    /media type/,
    false,
    ({ answer, response }) => response.setHeader('Content-Type', 'text/xml') && answer,
  ],
  [
    'invalid-answer',
    /valid expires/,
    false,
    ({ answer, response }) => void response.end(writeMessage(answer).replace('NO-EXPIRATION', 'no-expiration')),
  ],
])('%s: %s', async (kind, message, ok, change) => {
  expect(await withFault(change)).toMatchObject({ ok, findings: [{ kind, message: expect.stringMatching(message) }] });
});

test('a reference that cannot be fetched is a fault of protocol', async () => {
  const reference = { source: 'stub.example', key: "-it's" };
  const report = await withFault(({ withMapping }) => withMapping({ boundary: undefined, reference }));
  expect(kindsOf(report)).toEqual(['protocol', 'no-boundary']);
  expect(report.findings[0].command).toMatch(/ getServiceBoundary -- '-it'\\''s'$/);
});

test('ground without a route is a gap, and fails only an inspection that meets nothing else', async () => {
  const sound = ({ answer }) => answer;
  const coast = await withFault(sound, { bbox: { west: 20.5, south: 10.1, east: 21.5, north: 10.9 } });
  expect(coast).toMatchObject({ ok: true, findings: [{ kind: 'gap', severity: 'note' }] });
  expect(coast.findings[0].places.every(({ lon }) => lon > 21)).toBe(true);
  const sea = await withFault(sound, { bbox: { west: 179, south: 0, east: -179, north: 1 } });
  expect(sea).toMatchObject({ ok: false, configuration: null, failures: [expect.stringContaining('no place')] });
});

test('a passing fault is counted and is no finding, and a server that always fails is given up', async () => {
  let count = 0;
  const flaky = await withFault(({ answer }) => (++count % 5 === 0 ? error('internalError') : answer));
  expect([flaky.ok, flaky.findings, flaky.failed]).toEqual([true, [], Math.floor(count / 5)]);
  const down = await withFault(({ response }) => void response.writeHead(503).end());
  expect(down).toMatchObject({ ok: false, queries: 21, failures: [expect.stringContaining('10 places in a row')] });
});

test('it keeps to its rate, shows progress, and reports what it has when it is stopped', async () => {
  const [controller, times] = [new AbortController(), []];
  const onProgress = () => times.push(performance.now()) === 6 && controller.abort();
  const started = performance.now();
  const report = await withFault(({ answer }) => answer, { rate: 50, signal: controller.signal, onProgress });
  expect(report).toMatchObject({ ok: false, queries: 6, routes: 1, failures: [expect.stringContaining('stopped')] });
  expect(times[5] - started).toBeGreaterThan(90);
});

describe('our own servers', () => {
  const bbox = { west: 19.9, south: 9.9, east: 22.1, north: 11.9 };

  test('a guide, a tree and a resolver have no finding but the sea', async () => {
    const forest = await forestOf();
    const [guide, tree] = Object.values(forest.servers).flat();
    const { url } = await resolverBefore(forest);
    for (const server of [guide, tree, url]) {
      const report = await inspected(server, { bbox });
      expect(
        report.findings.filter(({ kind }) => kind !== 'gap'),
        server,
      ).toEqual([]);
      expect(report.ok).toBe(true);
    }
  });

  test('the settings for a forest that sends rectangles and NO-CACHE are those that it needs', async () => {
    const forest = await forestOf({
      files: [fileWith('counties.geojson', COUNTIES), fileWith('city.geojson', CITY)],
      boundaries: 'box',
      ttl: 'no-cache',
    });
    const report = await inspected(forest.servers['counties.forest.example'][0]);
    expect(kindsOf(report)).toEqual(['boundary-too-wide', 'no-cache']);
    expect(report.configuration).toMatchObject({
      coverage: [{ server: 'counties.forest.example', cache: 'confirmed' }],
      cache: { lastResort: { noCache: true, within: '5km' } },
    });
    expect(configSchema.safeParse({ name: 'resolver.example', ...report.configuration }).error).toBeUndefined();
  });
});

test.each([
  [{ bbox: undefined }, 'bbox or region'],
  [{ bbox: [1, 2, 3, 4] }, 'bbox: expected { west'],
  [{ rate: '5' }, 'rate: expected'],
  [{ service: 'sos' }, 'service: expected'],
])('%o is refused', async (options, message) => {
  await expect(inspected('http://127.0.0.1:9/', options)).rejects.toThrow(message);
});
