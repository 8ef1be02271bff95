// What the benchmarks on real processes share.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const NAMESPACES =
  'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"';
const SRS = 'srsName="urn:ogc:def:crs:EPSG::4326"';

export const folder = mkdtempSync(join(tmpdir(), 'lost-bench-'));
const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill();
  rmSync(folder, { recursive: true, force: true });
});
process.on('SIGINT', () => process.exit(1));

export function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A child that ends with this process at the latest. */
export function launch(program, args, stdout = 'pipe') {
  const child = spawn(program, args.map(String), { stdio: ['ignore', stdout, 'inherit'] });
  children.add(child.on('exit', () => children.delete(child)));
  return child;
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

export function post(url, body, agent) {
  return new Promise((resolve, reject) => {
    const read = (response) => response.toArray().then((chunks) => resolve(Buffer.concat(chunks).toString()), reject);
    request(url, { method: 'POST', agent }, read).on('error', reject).end(body);
  });
}

/** The child as a server, once it answers. */
export async function serving(child, port) {
  const url = `http://127.0.0.1:${port}/`;
  for (let tries = 0; (await post(url, '').catch(() => undefined)) === undefined; tries++) {
    if (tries > 1200 || child.exitCode !== null) throw new Error(`${child.spawnfile} did not start`);
    await sleep(50);
  }
  return { url, pid: child.pid, stop: () => child.kill() };
}

/** Its log goes to a file. `BENCH_NODE_FLAGS=--cpu-prof` profiles it. */
export async function startResolver(config) {
  const [port, adminPort] = [await freePort(), await freePort()];
  const keys = {
    name: 'resolver.example',
    listen: `127.0.0.1:${port}`,
    admin: { listen: `127.0.0.1:${adminPort}` },
    ...config,
  };
  const command = [
    join(import.meta.dirname, '../dist/cli/main.js'),
    'serve',
    '--config',
    file(`${port}.yaml`, JSON.stringify(keys)),
  ];
  const child = launch(
    process.execPath,
    [...(process.env.BENCH_NODE_FLAGS?.split(' ') ?? []), ...command],
    openSync(join(folder, `${port}.log`), 'w'),
  );
  return { ...(await serving(child, port)), adminUrl: `http://127.0.0.1:${adminPort}/` };
}

export function findService(
  lat,
  lon,
  { radius, id = 'caller', service = 'urn:service:sos', attributes = 'recursive="true"' } = {},
) {
  const pos = `<gml:pos>${lat} ${lon}</gml:pos>`;
  const shape = radius
    ? `<gs:Circle ${SRS}>${pos}<gs:radius uom="urn:ogc:def:uom:EPSG::9001">${radius}</gs:radius></gs:Circle>`
    : `<gml:Point ${SRS}>${pos}</gml:Point>`;
  return `<?xml version="1.0" encoding="UTF-8"?>\n<findService ${NAMESPACES} ${attributes}><location id="${id}" profile="geodetic-2d">${shape}</location><service>${service}</service></findService>`;
}

/** A ragged outline about `size` degrees from its centre. */
export function ring(lat, lon, points, size = 0.4) {
  const corners = Array.from({ length: points + 1 }, (_, i) => {
    const angle = ((i % points) / points) * 2 * Math.PI;
    const radius = size + 0.02 * Math.sin(31 * angle) + 0.002 * Math.sin(2003 * angle);
    return `${(lat + radius * Math.sin(angle)).toFixed(7)} ${(lon + radius * Math.cos(angle)).toFixed(7)}`;
  });
  return `<gml:Polygon ${SRS}><gml:exterior><gml:LinearRing><gml:posList>${corners.join(' ')}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>`;
}

export function answerWith(boundary, expires = 'NO-EXPIRATION') {
  return `<findServiceResponse ${NAMESPACES}><mapping source="tree.example" sourceId="1" lastUpdated="2030-01-01T00:00:00Z" expires="${expires}"><displayName xml:lang="en">PSAP</displayName><service>urn:service:sos</service><serviceBoundary profile="geodetic-2d">${boundary}</serviceBoundary><uri>sip:psap@psap.example</uri></mapping></findServiceResponse>`;
}
