import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createClient, readQuery, startForest, writeMessage } from '../../src/index.js';
import { errorAnswer } from '../../src/lost/errors.js';
import { folderWith } from '../support/folder.js';
import { service } from '../support/http.js';
import { geoJson, jagged, rectangle, SOS } from '../support/places.js';
import { freePort } from '../support/ports.js';

export const psap = (name) => `sip:${name}@psap.example`;
const area = (name, ...rings) => [{ service: SOS, uri: psap(name) }, ...rings];

/** Two counties side by side, a town of 500 m inside the western one, and an island. */
export const COUNTIES = geoJson(
  area('west', jagged(10, 20, 11, 21)),
  area('east', rectangle(10, 21, 11, 22)),
  area('town', rectangle(10.5, 20.5, 10.505, 20.505)),
  area('island', jagged(11.6, 21, 11.8, 21.2)),
);
export const CITY = geoJson(area('city', jagged(10.2, 20.2, 10.3, 20.3)));

export const fileWith = (name, text) => join(folderWith({ [name]: text }), name);

export async function forestOf(options = {}) {
  const forest = await startForest({ files: [fileWith('counties.geojson', COUNTIES)], ...options });
  onTestFinished(forest.close);
  return forest;
}

export async function resolverBefore({ coverage, servers }, config = {}) {
  return service({ coverage, servers, ...config });
}

export function clientOf(url, options) {
  const client = createClient(url, options);
  onTestFinished(client.close);
  return client;
}

export const mapsTo = (uri, more = {}) => ({
  type: 'findServiceResponse',
  mappings: [
    {
      source: 'stub.example',
      sourceId: '1',
      lastUpdated: '2020-01-01T00:00:00Z',
      expires: 'NO-EXPIRATION',
      displayNames: [{ text: 'Stub', lang: 'en' }],
      service: SOS,
      uris: [uri],
      ...more,
    },
  ],
  warnings: [],
  path: [{ source: 'stub.example' }],
});

/** A server that sends what `script` gives for each query. If that is nothing, the response is the script's to end. */
export async function stub(script, tls) {
  const seen = { queries: [], bodies: [], connections: 0 };
  const serve = async (request, response) => {
    response.setHeader('Content-Type', 'application/lost+xml');
    const body = Buffer.concat(await request.toArray());
    seen.bodies.push(body);
    let query;
    try {
      query = readQuery(body);
    } catch ({ kind, message }) {
      return response.end(writeMessage(errorAnswer('stub.example', kind, message)));
    }
    seen.queries.push(query);
    const answer = await script(query, response);
    if (answer?.type) response.end(writeMessage(answer));
  };
  const server = tls ? createSecureServer(tls, serve) : createServer(serve);
  server.on('connection', () => seen.connections++);
  await once(server.listen(await freePort(), '127.0.0.1'), 'listening');
  const close = () => new Promise((done) => server.close(done).closeAllConnections());
  onTestFinished(close);
  return Object.assign(seen, { url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}/`, close });
}
