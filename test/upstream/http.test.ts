import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { readQuery } from '../../src/lost/reader.js';
import { Cancellation } from '../../src/runtime/cancellation.js';
import { systemClock } from '../../src/runtime/clock.js';
import { dnsReply, dnsServer, hastyClock, httpServer, lostAnswer, network, routes } from './loopback.js';
import { QUERY } from './script.js';

const ROUTE = { mappings: [{ uris: ['sip:a@psap.example'] }] };
const LOOPBACK = { allow: ['127.0.0.1/32'] };
const moved =
  (location, status = 307) =>
  (response) =>
    response.writeHead(status, { location }).end();
const padded = (bytes) => lostAnswer('<!-- padding -->'.repeat(bytes / 16));
const gzipped = (bytes) => (response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(bytes);
const fault = (text, replied) => ({ message: expect.stringContaining(text), replied });
const pair = async (script, options, clock) => ({
  server: await httpServer(script),
  ...(await network(options, clock)),
});
const until = (condition) => vi.waitUntil(condition, { interval: 5, timeout: 5000 });

test('queries are posted with their length, over one kept connection', async () => {
  const { server, send } = await pair();
  for (let i = 0; i < 5; i++) expect(await send(`${server.url}?a=b`)).toMatchObject(ROUTE);
  const [{ url, headers, body }] = server.requests;
  expect([url, server.sockets.length]).toEqual(['/lost?a=b', 1]);
  expect(headers).toMatchObject({ 'content-length': `${body.length}`, 'cache-control': 'no-cache' });
  expect(headers['content-type']).toMatch(/^application\/lost\+xml/);
  expect(readQuery(body)).toMatchObject(QUERY);
});

const CONTINUE = 'HTTP/1.1 100 Continue\r\n\r\n';
const FINAL = `HTTP/1.1 200 OK\r\nContent-Length: ${lostAnswer().length}\r\n\r\n${lostAnswer()}`;
const inPieces = (pieces) => async (response) => {
  for (const piece of pieces) await sleep(2, response.socket.setNoDelay().write(piece));
  routes(response);
};

test.each([
  ['status 203', (response) => response.writeHead(203).end(lostAnswer())],
  ['gzip', gzipped(gzipSync(padded(300_000)))],
  ['a 100 Continue', inPieces([CONTINUE])],
  [
    'interim responses in pieces',
    inPieces(['HTT', 'P/1.1 100 Go\r\nA: b\r', `\n\r\nHTTP/1.1 103 Hints\r\n\r\n${CONTINUE}`]),
  ],
])('an answer with %s is read, and the connection is kept', async (_, script) => {
  const { server, send } = await pair(script);
  for (let i = 0; i < 3; i++) expect(await send(server.url)).toMatchObject(ROUTE);
  expect(server.sockets).toHaveLength(1);
});

test('an interim response may share a packet with the answer and the end of the connection', async () => {
  const { server, send } = await pair((_, { socket }) => socket.end(CONTINUE + FINAL));
  expect(await send(server.url)).toMatchObject(ROUTE);
});

test("the charset of an answer's Content-Type is used", async () => {
  const body = Buffer.from(lostAnswer().replace('<uri>', '<displayName>Köln</displayName><uri>'), 'latin1');
  const { server, send } = await pair((response) =>
    response.writeHead(200, { 'content-type': 'application/lost+xml; Charset="ISO-8859-1"' }).end(body),
  );
  expect((await send(server.url)).mappings[0].displayNames[0].text).toBe('Köln');
});

test("an idle connection is closed a second before the time in the server's Keep-Alive", async () => {
  const hinting = (seconds) => (response) =>
    routes(response.setHeader('connection', 'keep-alive').setHeader('keep-alive', `timeout=${seconds}`));
  const [brief, long, { send }] = await Promise.all([httpServer(hinting(1)), httpServer(hinting(600)), network()]);
  const timers = vi.spyOn(globalThis, 'setTimeout');
  for (let i = 0; i < 2; i++) await Promise.all([send(brief.url), send(long.url)]);
  expect([brief.sockets.length, long.sockets.length]).toEqual([2, 1]);
  expect(timers).toHaveBeenCalledWith(expect.anything(), 599_000, expect.anything());
});

test('a kept connection is left once its host has another address', async () => {
  const record = { type: 'A', name: 'host.example', ttl: 60, data: '127.0.0.1' };
  const [dns, clock] = [await dnsServer((query) => dnsReply(query, [record])), hastyClock()];
  const { server, send } = await pair(routes, { dnsServers: [dns.address] }, clock);
  const isReached = () => send(server.url.replace('127.0.0.1', 'host.example')).catch(() => false);
  for (clock.ahead of [0, 120_000]) expect(await isReached()).toMatchObject(ROUTE);
  expect(server.sockets).toHaveLength(1);
  record.data = '127.0.0.2';
  await until(async () => {
    clock.ahead += 60_000;
    await isReached();
    return server.sockets[0].destroyed;
  });
  expect(clock.ahead).toBeLessThan(3_600_000);
});

test('no query waits behind another', async () => {
  const held = [];
  const { server, send } = await pair((response) => held.push(response) === 3 && held.forEach(routes));
  await Promise.all([1, 2, 3].map(() => send(server.url)));
  expect(server.sockets).toHaveLength(3);
});

test('a kept connection that was closed is retried once, and a new one is not', async () => {
  const { server, send } = await pair();
  await send(server.url);
  server.script = (response, { socket }) => (socket === server.sockets[0] ? socket.destroy() : routes(response));
  expect(await send(server.url)).toMatchObject(ROUTE);
  server.script = (_, { socket }) => socket.destroy();
  await expect(send(server.url)).rejects.toMatchObject({ ...fault('closed', false), reason: 'dropped' });
  expect(server.requests).toHaveLength(5);
});

test('a refused connection is no reply, and the message has no address', async () => {
  const { server, send } = await pair();
  server.stop();
  await expect(send(server.url)).rejects.toMatchObject({ message: 'the connection was refused', replied: false });
});

test.each([
  ['HTTP status 500', (response) => response.writeHead(500).end(lostAnswer())],
  ['HTTP status 503', (response) => response.writeHead(503).write('and no end')],
  ['cannot be used', (response) => response.end('<html>maintenance</html>')],
  ['cannot be used', (response) => response.end(lostAnswer().slice(0, -10))],
  ['cannot be used', (response) => response.end()],
  ['closed', (response) => response.write(lostAnswer(), () => response.destroy())],
  ['over 100000 bytes', (response) => response.end(padded(200_000))],
  ['over 100000 bytes', (response) => response.write(padded(200_000))],
  ['over 100000 bytes', gzipped(gzipSync(padded(2_000_000)))],
  ['gzip is damaged', gzipped(lostAnswer())],
  ['gzip is damaged', gzipped(gzipSync(lostAnswer()).subarray(0, -12))],
  ['empty', (response) => response.writeHead(204).end()],
  ['Location', moved('ftp://127.0.0.1/')],
  ['Location', (response) => response.writeHead(302).end()],
  ['redirects', moved('/again')],
])('a bad reply is a reply, and spoils no later query: %s', async (text, script) => {
  const { server, send } = await pair(script, { ...LOOPBACK, responseBytes: 100_000 });
  await expect(send(server.url)).rejects.toMatchObject(fault(text, true));
  server.script = routes;
  expect(await send(server.url)).toMatchObject(ROUTE);
});

test.each([
  [429, 'busy'],
  [503, 'busy'],
  [500, undefined],
])('status %i has the reason %s', async (status, reason) => {
  const { server, send } = await pair((response) => response.writeHead(status).end());
  await expect(send(server.url)).rejects.toMatchObject({ replied: true, reason });
});

test('an HTTP error does not cost the connection', async () => {
  const { server, send } = await pair((response) => response.writeHead(503).end('busy'));
  for (let i = 0; i < 3; i++) await expect(send(server.url)).rejects.toThrow('503');
  expect(server.sockets).toHaveLength(1);
});

test('a large answer lets the event loop turn', async () => {
  const after = vi.fn(systemClock.after);
  const { server, send } = await pair((response) => response.end(padded(1_000_000)), {}, { ...systemClock, after });
  expect(await send(server.url)).toMatchObject(ROUTE);
  expect(after.mock.calls.filter(([ms]) => ms === 0).length).toBeGreaterThan(10);
});

test.each([
  ['its length', (body) => `Content-Length: ${body.length}\r\n\r\n${body}`],
  ['its length and a farewell', (body) => `Connection: close\r\nContent-Length: ${body.length}\r\n\r\n${body}`],
  ['no length', (body) => `\r\n${body}`],
])('a large answer with %s is read although the server hangs up behind it', async (_, frame) => {
  const { server, send } = await pair();
  // The end must fall at many places of the client's buffers.
  for (let bytes = 64_000; bytes < 600_000; bytes += 16_000) {
    server.script = (_, { socket }) => socket.end(`HTTP/1.1 200 OK\r\n${frame(padded(bytes))}`);
    expect(await send(server.url)).toMatchObject(ROUTE);
  }
});

test.each([
  [false, () => {}],
  [true, (response) => response.write('<')],
])('an abort ends the request and its connection (replied: %s)', async (replied, script) => {
  const { server, send } = await pair(script);
  const cancellation = new Cancellation();
  const failed = expect(send(server.url, { cancellation })).rejects.toMatchObject({ replied });
  await until(() => server.requests.length);
  await new Promise((resolve) => setTimeout(resolve, 20));
  cancellation.cancel();
  await Promise.all([failed, once(server.sockets[0], 'close')]);
  expect(server.sockets).toHaveLength(1);
});

test("an HTTP redirect is followed with the query, and without the first URL's credentials", async () => {
  const target = await httpServer();
  const { server, send } = await pair(moved(target.url, 301), LOOPBACK);
  expect(await send(server.url.replace('//', '//user:p%40ss@'))).toMatchObject(ROUTE);
  expect(server.requests[0].headers.authorization).toBe(`Basic ${btoa('user:p@ss')}`);
  expect(target.requests[0].headers.authorization).toBeUndefined();
  expect(target.requests[0].body).toEqual(server.requests[0].body);
});

test('a discovered URL does not reach loopback: in no spelling, nor over a kept connection', async () => {
  const address = { type: 'A', name: 'inside.example', ttl: 60, data: '127.0.0.1' };
  const dns = await dnsServer((query) => dnsReply(query, [address]));
  const { server, send } = await pair(routes, { dnsServers: [dns.address] });
  await send(server.url);
  for (const host of ['127.0.0.1', '2130706433', '[::ffff:127.0.0.1]', 'localhost', 'inside.example']) {
    const url = server.url.replace('127.0.0.1', host);
    await expect(send(url, { discovered: true })).rejects.toMatchObject(fault('upstream.allow', false));
  }
  server.script = moved('/elsewhere');
  await expect(send(server.url)).rejects.toMatchObject(fault('upstream.allow', true));
  expect([server.requests.length, server.sockets.length]).toEqual([2, 1]);
});

test('closing ends busy and idle connections, and opens no more', async () => {
  const [idle, busy, { send, close }] = await Promise.all([httpServer(), httpServer(), network()]);
  await Promise.all([send(idle.url), send(busy.url)]);
  busy.script = () => {};
  const failed = expect(send(busy.url)).rejects.toThrow();
  await until(() => busy.requests.length === 2);
  await Promise.all([close(), failed]);
  await expect(send(idle.url)).rejects.toThrow('stopping');
  await until(() => [...idle.sockets, ...busy.sockets].every((socket) => socket.destroyed));
  expect(busy.sockets).toHaveLength(1);
});

test('an answer may come in thousands of tiny chunks', async () => {
  const { server, send } = await pair((response) => {
    for (const piece of lostAnswer(' '.repeat(20_000)).match(/.{1,5}/gs)) response.write(piece);
    response.end();
  });
  expect((await send(server.url)).mappings[0].uris).toEqual(['sip:a@psap.example']);
});

test('a connection that has brought an unusable answer is not used again', async () => {
  const { server, send } = await pair((response) => response.end('<html/>'));
  for (let i = 0; i < 2; i++) await expect(send(server.url)).rejects.toThrow('cannot be used');
  expect(server.sockets).toHaveLength(2);
});

test('a query that was given up before it left is not sent, and leaves the kept connection alone', async () => {
  const { server, send } = await pair();
  const cancellation = new Cancellation();
  await send(server.url);
  cancellation.cancel();
  await expect(send(server.url, { cancellation })).rejects.toThrow('given up');
  await send(server.url);
  expect([server.requests.length, server.sockets.length]).toEqual([2, 1]);
});
