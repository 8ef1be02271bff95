import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { startService } from '../../src/server/service.js';
import { Log } from '../../src/server/telemetry/log.js';
import { certificate } from '../support/certificate.js';
import { folderWith } from '../support/folder.js';
import { askAt, exchange } from '../support/http.js';
import { point, SOS } from '../support/places.js';

export const TOKEN = 'the-token-of-the-tree';
export const TREE = { name: 'tree', token: TOKEN, sources: ['tree.example'] };
const NAMESPACES =
  'xmlns:s="urn:ietf:params:xml:ns:lostsync1" xmlns="urn:ietf:params:xml:ns:lost1" xmlns:gml="http://www.opengis.net/gml"';

export const day = (n) => new Date(Date.UTC(2020, 0, n)).toISOString().replace('.000', '');
export const eventually = (read) => expect.poll(read, { timeout: 40_000, interval: 50 });
export const until = (check) => vi.waitFor(check, { timeout: 40_000, interval: 50 });

/** Plot `n` is the square degree east of longitude `n`, at latitude 10. */
export const inPlot = (n) => point(10.5, n + 0.5);
export const plot = (n) =>
  `<serviceBoundary profile="geodetic-2d"><gml:Polygon srsName="urn:ogc:def:crs:EPSG::4326"><gml:exterior><gml:LinearRing><gml:posList>10 ${n} 11 ${n} 11 ${n + 1} 10 ${n + 1} 10 ${n}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon></serviceBoundary>`;

const head = (n, { source = 'tree.example', updated = day(1), expires = 'NO-EXPIRATION' }) =>
  `<mapping source="${source}" sourceId="plot-${n}" lastUpdated="${updated}" expires="${expires}"`;
export function mapping(n, { uri = `sip:${n}@psap.example`, service = SOS, boundary = plot(n), ...rest } = {}) {
  return `${head(n, rest)}><service>${service}</service>${boundary}<uri>${uri}</uri></mapping>`;
}
export const deletion = (n, more = {}) => `${head(n, more)}/>`;
export const message = (name, ...content) => `<s:${name} ${NAMESPACES}>${content.join('')}</s:${name}>`;
export const standalone = (xml) => xml.replace('<mapping', `<mapping ${NAMESPACES}`);

/** A guide in this process, on TLS. */
export async function guide(sync = {}, more = {}, { folder = folderWith(), tls = certificate() } = {}) {
  const file = join(folder, 'guide.yaml');
  const configure = (changes) => {
    const ports = { listen: '127.0.0.1:0', admin: { listen: '127.0.0.1:0' }, dns: { servers: ['127.0.0.1:9'] } };
    const keys = { name: 'guide.example', tls: tls.files, stateDir: 'state', sync: { peers: [TREE], ...sync } };
    writeFileSync(file, JSON.stringify({ ...ports, ...keys, ...more, ...changes }));
  };
  configure();
  const settings = await loadSettings(file);
  const lines = [];
  const log = new Log(settings.config.log, { write: (line) => lines.push(JSON.parse(line)) });
  const service = await startService(settings, log, () => loadSettings(file));
  let closing;
  const close = () => {
    closing ??= service.close();
    return closing;
  };
  onTestFinished(async () => {
    await close();
    expect(lines.filter(({ err }) => err)).toEqual([]);
  });

  const send = async (body, { token = TOKEN, ...options } = {}) => {
    const headers = { 'content-type': 'application/lostsync+xml', authorization: `Bearer ${token}` };
    const reply = await exchange(service.url, { method: 'POST', ca: tls.cert, headers, body, ...options });
    const [, error, cause] = /<errors[^>]*><([\w:]+) message="([^"]*)/.exec(reply.text) ?? [];
    return { ...reply, error, cause: cause?.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&gt;', '>') };
  };
  const ask = (location, query) => askAt(service.url, location, query, { ca: tls.cert });
  const admin = async (path) => (await exchange(new URL(path, service.adminUrl))).text;
  return {
    ...{ url: service.url, folder, tls, lines, close, send, ask, admin },
    route: (n, query) => ask(inPlot(n), query).then(({ uri, error, answer }) => uri ?? error ?? answer.target),
    push: (mappings, options) => send(message('pushMappings', ...[mappings].flat()), options),
    pull: async (options, ...content) => (await send(message('getMappingsRequest', ...content), options)).text,
    peers: async () => JSON.parse(await admin('/sync')).peers,
    async reload(changes) {
      configure(changes);
      return service.reload();
    },
    async restart(changes = sync) {
      await close();
      return guide(changes, more, { folder, tls });
    },
  };
}

/** A peer that offers `mappings` to every pull, and answers pushes with `onPush`. */
export async function scriptedPeer(mappings = []) {
  const tls = certificate();
  const peer = { mappings, pulls: [], pushes: [], onPush: () => message('pushMappingsResponse'), isDown: false };
  const server = createServer(tls, async (request, response) => {
    const body = Buffer.concat(await request.toArray().catch(() => [])).toString();
    if (peer.isDown) return request.socket.destroy();
    if (peer.refuses?.(body)) return response.writeHead(413).end();
    const isPull = body.includes('getMappingsRequest');
    peer.headers = request.headers;
    (isPull ? peer.pulls : peer.pushes).push(body);
    response.end(isPull ? message('getMappingsResponse', ...peer.mappings) : peer.onPush(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const entry = { ...TREE, url: `https://127.0.0.1:${server.address().port}/` };
  return Object.assign(peer, { entry, trusted: { upstream: { tls: { ca: tls.files.cert } } } });
}
