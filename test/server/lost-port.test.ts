import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { write } from '../../src/lost/writer.js';
import { exchange, service } from '../support/http.js';
import { address, findService, point, SOS } from '../support/places.js';
import { farm, mill, SHERIFF } from '../support/valley.js';

test('a miss and a hit travel as LoST, with their Cache-Status', async () => {
  const { ask } = await service();
  expect(await ask(farm)).toMatchObject({
    status: 200,
    uri: SHERIFF,
    headers: {
      'content-type': 'application/lost+xml',
      'cache-control': 'no-cache',
      'cache-status': 'resolver.example; fwd=miss; stored',
    },
  });
  expect((await ask(mill)).headers['cache-status']).toMatch(/^resolver\.example; hit; ttl=3\d{3}$/);
});

test('POST on any path is LoST, a bad query gets its error in a 200, and other methods get 405', async () => {
  const { url } = await service();
  expect(await exchange(`${url}readyz`, { method: 'POST', body: '<a' })).toMatchObject({
    status: 200,
    text: expect.stringContaining('<badRequest message='),
  });
  for (const [method, path, status] of [
    ['GET', 'healthz', 200],
    ['GET', 'readyz', 200],
    ['GET', 'metrics', 405],
    ['PUT', '', 405],
  ]) {
    expect((await exchange(url + path, { method })).status, `${method} /${path}`).toBe(status);
  }
});

test('a request over the limit gets 413, with a length or in chunks', async () => {
  const { url } = await service({ limits: { requestBytes: '2KB' } });
  const large = write(findService(farm)).padEnd(500_000);
  const headers = { connection: 'keep-alive' };
  for (const body of [large, [large.slice(0, 900), large.slice(900)]])
    expect((await exchange(url, { method: 'POST', body, headers })).status).toBe(413);
});

test('a client that hangs up or speaks no HTTP harms nobody', async () => {
  const { url, ask, lines } = await service();
  for (const bytes of [
    'POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n<find',
    '\0\0\r\n\r\n',
    'POST //[ HTTP/1.1\r\nHost: [\r\n\r\n',
  ]) {
    await once(connect(new URL(url).port, '127.0.0.1').end(bytes).resume(), 'close');
  }
  expect((await ask(farm)).uri).toBe(SHERIFF);
  expect(lines.filter(({ level }) => level === 'error')).toEqual([]);
});

test('each query gets a line with its call and its route, and without its location', async () => {
  const { ask, lines } = await service();
  const xml = '<emergencyCallIncidentId xmlns="urn:emergency:xml:ns:lostExt:Ids" callId="call-1"/>';
  await ask(point(10.123456, 20.5), { extensions: [{ xml }] });
  await ask(point(91.123456, 20.5));
  await ask(address({ RD: 'Secret Lane' }));
  expect(lines).toMatchObject([
    {
      callId: 'call-1',
      service: SOS,
      uris: [SHERIFF],
      rule: 'upstream',
      grade: 'area',
      path: ['resolver.example', 'tree.example'],
    },
    { outcome: 'locationInvalid', cause: expect.stringContaining('latitude') },
    { outcome: 'notFound', source: 'tree.example' },
  ]);
  expect(JSON.stringify(lines)).not.toMatch(/123456|Secret/);
});

test('with log.locations, the line has the location too', async () => {
  const { ask, lines } = await service({ log: { locations: true } });
  await ask(farm);
  await ask(address({ RD: 'Secret Lane' }));
  expect(lines).toMatchObject([
    { location: farm },
    { location: { RD: 'Secret Lane' }, cause: expect.stringContaining('no coverage record') },
  ]);
});

test.each([
  [['127.0.0.0/8'], undefined],
  [['192.0.2.1', '::1'], 'forbidden'],
])('with the clients %j, the error for loopback is %s', async (clients, error) => {
  expect((await (await service({ clients })).ask(farm)).error).toBe(error);
});
