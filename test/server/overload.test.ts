import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { Writable } from 'node:stream';
import { expect, onTestFinished, test } from 'vitest';
import { write } from '../../src/lost/writer.js';
import { ByteBudget } from '../../src/runtime/byte-budget.js';
import { nextSlice } from '../../src/runtime/slices.js';
import { LogOutput } from '../../src/server/telemetry/log-output.js';
import { ServerLabels } from '../../src/server/telemetry/server-labels.js';
import { maps } from '../support/forest.js';
import { service } from '../support/http.js';
import { findService, jagged, point, polygon } from '../support/places.js';
import { farm, SHERIFF } from '../support/valley.js';

const head = (length) => `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${length}\r\n\r\n`;
const patiently = (read) => expect.poll(read, { timeout: 30_000 });

async function client(url, bytes) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  socket.heard = '';
  await once(
    socket.on('data', (chunk) => Object.assign(socket, { heard: socket.heard + chunk })),
    'connect',
  );
  socket.write(bytes);
  return socket;
}

async function upstream(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { 'tree.example': `http://127.0.0.1:${server.address().port}/` };
}

test('when bytes run out the largest message goes, unless it is already being answered', () => {
  const budget = new ByteBudget(100);
  const evicted = [];
  const [pinned, large, small] = ['pinned', 'large', 'small'].map((name) => budget.open(() => evicted.push(name)));
  pinned.hold(50);
  pinned.pin();
  large.hold(45);
  small.hold(10);
  large.hold(46);
  expect([evicted, budget.used]).toEqual([['large'], 60]);
  for (const share of [pinned, large, small]) share.release();
  expect(budget.used).toBe(0);
});

test('a small query gets through while large ones that wait for upstream hold the whole budget', async () => {
  const waiting = [];
  const servers = await upstream((_, response) => waiting.push(response));
  const coverage = [{ server: 'tree.example' }, { service: 'urn:service:sos', uri: SHERIFF }];
  const { url, ask } = await service({ servers, coverage, upstream: { timeout: '30s' } });
  for (let i = 0; i < 9; i++) {
    await client(url, head(2 ** 20) + write(findService(point(i, 0), { service: 'urn:service:food' })).padEnd(2 ** 20));
    await patiently(() => waiting.length).toBe(i + 1);
  }
  expect((await ask(farm)).uri).toBe(SHERIFF);
  for (const response of waiting) response.destroy();
});

test('at the limit of connections an idler makes room, and a caller who waits for upstream does not', async () => {
  const waiting = [];
  const servers = await upstream((_, response) => waiting.push(response));
  const { url } = await service({ servers, limits: { connections: 3 }, upstream: { timeout: '30s' } });
  const xml = write(findService(farm));
  const caller = await client(url, head(xml.length) + xml);
  await patiently(() => waiting.length).toBe(1);
  const idlers = [];
  for (let i = 0; i < 6; i++) idlers.push(await client(url, head(900)));
  await patiently(() => idlers.filter(({ destroyed }) => destroyed).length).toBe(4);

  waiting[0].end('<errors xmlns="urn:ietf:params:xml:ns:lost1"><notFound/></errors>');
  await patiently(() => caller.heard).toContain('<notFound');
});

test('at the limit of connections, the oldest stays if it is in use', async () => {
  const { url } = await service({ coverage: [{ uri: SHERIFF }], limits: { connections: 4 } });
  const xml = write(findService(farm));
  const ask = async (socket) => {
    socket.heard = '';
    socket.write(head(xml.length) + xml);
    await patiently(() => socket.heard).toContain(SHERIFF);
    return socket;
  };
  const proxy = await ask(await client(url, ''));
  const others = [];
  for (let i = 0; i < 6; i++) {
    others.push(await ask(await client(url, '')));
    await ask(proxy);
  }
  await patiently(() => others.map(({ destroyed }) => destroyed)).toEqual([true, true, true, false, false, false]);
});

test('large requests that never end get 503 among themselves, and a small one is served', async () => {
  const { url, ask } = await service();
  const hogs = [];
  for (let i = 0; i < 14; i++)
    hogs.push(
      await client(url, `${head(1_000_000)}<findService xmlns="urn:ietf:params:xml:ns:lost1">${' '.repeat(900_000)}`),
    );
  await patiently(() => hogs.filter(({ heard }) => heard.includes(' 503 ')).length).toBeGreaterThanOrEqual(4);
  expect((await ask(farm)).uri).toBe(SHERIFF);
});

test('a client that pipelines without end is cut off', async () => {
  const { url } = await service({ servers: await upstream(() => {}) });
  const xml = write(findService(farm));
  const socket = await client(url, (head(xml.length) + xml).repeat(50));
  await patiently(() => socket.destroyed).toBe(true);
  expect(socket.heard).toBe('');
});

test('large answers from upstream share one budget, and one that finds no room is asked for by reference', async () => {
  const small = write(maps(null, SHERIFF)({ query: findService(farm), server: 'tree.example', clock: Date }));
  const servers = await upstream(async (request, response) => {
    if (Buffer.concat(await request.toArray()).includes('"reference"')) response.end(small);
    else response.write(`<errors xmlns="urn:ietf:params:xml:ns:lost1">${' '.repeat(900_000)}`);
  });
  const { ask } = await service({ servers, limits: { responseBytes: '1MB' }, upstream: { timeout: '6s' } });
  const answers = await Promise.all(Array.from({ length: 14 }, (_, i) => ask(point(i, 0))));
  expect(answers.filter(({ uri }) => uri === SHERIFF).length).toBeGreaterThanOrEqual(4);
});

test('a reader of the log that stops costs a bounded amount, and the lines are counted', () => {
  const stream = new Writable({ write() {} });
  const output = new LogOutput(stream);
  for (let i = 0; i < 20_000; i++) output.write(`${'x'.repeat(999)}\n`);
  expect(stream.writableLength).toBeLessThan(5_000_000);
  expect(output.dropped).toBeGreaterThan(15_000);
});

test('made-up names of servers do not become labels without end', () => {
  const labels = new ServerLabels();
  labels.configure({ config: { servers: {} }, coverage: { records: [{ kind: 'server', servers: ['Ours.example'] }] } });
  expect(labels.of('silent.example')).toBe('other');
  expect(new Set(Array.from({ length: 1000 }, (_, i) => labels.of(`${i}.example`, true))).size).toBe(201);
  expect(labels.of('ours.example')).toBe('ours.example');
});

test('while large answers wait for clients that do not read, others get their route without the boundary', async () => {
  const big = write(
    maps(
      polygon(jagged(10, 20, 11, 21, 300_000)),
      SHERIFF,
    )({ query: findService(farm), server: 'tree.example', clock: Date }),
  );
  const { url, ask } = await service({
    servers: await upstream((_, response) => response.end(big)),
    upstream: { timeout: '30s' },
  });
  const byValue = { serviceBoundary: 'value' };
  expect((await ask(farm, byValue)).answer.mappings[0].boundary.points).toBeGreaterThan(300_000);
  const xml = write(findService(farm, byValue));
  for (let i = 0; i < 6; i++) (await client(url, head(xml.length) + xml)).pause();
  await patiently(async () =>
    (await ask(farm, byValue)).answer.mappings.map(({ uris, boundary }) => [uris, !boundary]),
  ).toEqual([[[SHERIFF], true]]);
});

test('long jobs get a few slices in each turn, however many they are, and in order', async () => {
  const turns = [];
  const clock = { now: () => 0, after: (_, work) => turns.push(work) };
  const served = [];
  for (let job = 0; job < 20; job++) nextSlice(clock).then(() => served.push(job));
  const counts = [];
  while (turns.length > 0) {
    await turns.shift()();
    counts.push(served.length);
  }
  expect([counts, served]).toEqual([[6, 12, 18, 20], [...Array(20).keys()]]);
});
