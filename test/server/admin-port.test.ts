import { expect, test } from 'vitest';
import { service } from '../support/http.js';
import { SOS } from '../support/places.js';
import { abroad, farm, mill, SHERIFF } from '../support/valley.js';

test('the cache is listed by filter and page, and flushed by filter', async () => {
  const { ask, admin } = await service();
  const json = async (method, path) => JSON.parse((await admin(method, path)).text);
  await ask(farm);
  await ask(abroad);

  const first = await json('GET', '/cache?limit=1');
  expect([first.total, (await json('GET', `/cache?after=${first.next}`)).entries.length]).toEqual([2, 1]);
  expect((await json('GET', `/cache?service=${SOS}&bbox=20,10,21,11`)).entries).toContainEqual(
    expect.objectContaining({
      kind: 'area',
      state: 'fresh',
      source: 'tree.example',
      mappings: [expect.objectContaining({ uris: [SHERIFF] })],
    }),
  );
  expect(await json('DELETE', '/cache?source=other.example')).toMatchObject({ flushed: 0 });
  expect(await json('DELETE', '/cache?source=tree.example')).toMatchObject({ flushed: 2 });
});

test.each([
  'sorce=tree.example',
  'source=',
  'service=sos',
  'bbox=1,2,3',
  'bbox=1,,3,4',
  'bbox=0,9,1,1',
  'sourceId=a&sourceId=b',
  'limit=1',
])('a flush with %s is refused and flushes nothing', async (filter) => {
  const { ask, admin } = await service();
  await ask(farm);
  expect(await admin('DELETE', `/cache?${filter}`)).toMatchObject({
    status: 400,
    text: expect.stringContaining('expected'),
  });
  expect((await ask(mill)).headers['cache-status']).toContain('hit');
});

test('a web page from elsewhere is not let in', async () => {
  const { admin } = await service();
  for (const headers of [{ host: 'rebound.example' }, { origin: 'http://page.example' }]) {
    expect((await admin('DELETE', '/cache', headers)).status).toBe(403);
  }
  expect((await admin('GET', '/metrics', { host: 'node.example' })).status).toBe(200);
});

test('the metrics count each query once, and tell why answers were no areas', async () => {
  const { ask, admin } = await service({ cache: { audit: 0 } });
  for (const place of [farm, mill, mill, abroad]) await ask(place);
  await ask(farm, { service: 'urn:service:food' });
  const lines = (await admin('GET', '/metrics')).text.split('\n');
  expect(lines.filter((line) => line.startsWith('lost_queries_total') && !line.endsWith(' 0')).sort()).toEqual([
    'lost_queries_total{type="findService",emergency="false",outcome="serviceNotImplemented",served="upstream"} 1',
    'lost_queries_total{type="findService",emergency="true",outcome="notFound",served="upstream"} 1',
    'lost_queries_total{type="findService",emergency="true",outcome="ok",served="area"} 2',
    'lost_queries_total{type="findService",emergency="true",outcome="ok",served="upstream"} 1',
  ]);
  expect(lines).toEqual(
    expect.arrayContaining([
      'lost_cache_grades_total{grade="negative",reason="not-found"} 1',
      'lost_cache_entries{kind="area"} 1',
      'lost_cache_contradictions_total 0',
    ]),
  );
});

test('with a token, only health and metrics are open, from any host', async () => {
  const { admin } = await service({ admin: { listen: '127.0.0.1:0', token: 'sesame' } });
  const status = async (path, authorization = '') =>
    (await admin('GET', path, { authorization, host: 'node.example' })).status;
  expect(
    await Promise.all(['/healthz', '/readyz', '/metrics', '/cache', '/upstreams'].map((path) => status(path))),
  ).toEqual([200, 200, 200, 401, 401]);
  expect(
    await Promise.all(
      ['Bearer sesame', 'bearer sesame', 'Bearer sesam', 'sesame'].map((header) => status('/cache', header)),
    ),
  ).toEqual([200, 200, 401, 401]);
});

test("each server's URLs are shown with their state and latency, and its requests are counted", async () => {
  const { ask, admin } = await service();
  await ask(farm);
  expect(JSON.parse((await admin('GET', '/upstreams')).text).servers).toMatchObject([
    { server: 'tree.example', urls: [{ state: 'up', latency: expect.any(Number) }] },
  ]);
  expect((await admin('GET', '/metrics')).text).toContain(
    'lost_upstream_requests_total{server="tree.example",result="ok"} 1',
  );
});
