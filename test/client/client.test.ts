import { expect, test } from 'vitest';
import { findService } from '../../src/index.js';
import { point } from '../support/places.js';
import { clientOf, mapsTo, psap, stub } from '../tools/scene.js';

const QUERY = findService(point(1, 2));

test.each([
  [true, 1],
  [false, 3],
])('with keepAlive %s, three queries take %i connections', async (keepAlive, connections) => {
  const server = await stub(() => mapsTo(psap('a')));
  const client = clientOf(server.url, { keepAlive });
  for (let i = 0; i < 3; i++) await client.ask(QUERY);
  expect(server.connections).toBe(connections);
});

test('a query on a kept connection that turns out closed is sent again', async () => {
  const server = await stub((_, response) => (server.queries.length === 2 ? response.destroy() : mapsTo(psap('a'))));
  const client = clientOf(server.url);
  await client.ask(QUERY);
  expect((await client.ask(QUERY)).answer.mappings[0].uris).toEqual([psap('a')]);
});

test.each([
  ['ETIMEDOUT', () => {}, 20],
  ['HTTP_503', (response) => response.writeHead(503).end()],
  ['UNREADABLE', (response) => response.end('<html/>')],
  ['ECONNRESET', (response) => response.destroy()],
])('no answer is told apart as %s', async (code, fail, timeout = 30_000) => {
  const server = await stub((_, response) => fail(response));
  await expect(clientOf(server.url, { timeout }).ask(QUERY)).rejects.toMatchObject({ name: 'NoAnswerError', code });
});

test('closing rejects the query under way', async () => {
  const server = await stub(() => client.close());
  const client = clientOf(server.url, { timeout: 600_000 });
  await expect(client.ask(QUERY)).rejects.toMatchObject({ code: 'ECONNRESET' });
});
