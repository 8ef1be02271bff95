// What the benchmarks on real processes share.
import assert from 'node:assert';
import { execFileSync, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** @import { ChildProcess } from 'node:child_process' */
/** @import { Agent } from 'node:http' */
/** @import { AddressInfo, Server } from 'node:net' */

export const NAMESPACES =
  'xmlns="urn:ietf:params:xml:ns:lost1" xmlns:gml="http://www.opengis.net/gml" xmlns:gs="http://www.opengis.net/pidflo/1.0"';
const SRS = 'srsName="urn:ogc:def:crs:EPSG::4326"';

export const folder = mkdtempSync(join(tmpdir(), 'lost-bench-'));
/** @type {Set<ChildProcess>} */
const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill();
  rmSync(folder, { recursive: true, force: true });
});
process.on('SIGINT', () => process.exit(1));

/**
 * @param {string} name
 * @param {string} content
 */
export function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/**
 * A child that ends with this process at the latest.
 * @param {string} program
 * @param {(string | number)[]} args
 * @param {'pipe' | number} stdout
 * @param {Record<string, string>} [variables]
 */
export function launch(program, args, stdout = 'pipe', variables = {}) {
  const env = { ...process.env, ...variables };
  const child = spawn(program, args.map(String), { stdio: ['ignore', stdout, 'inherit'], env });
  children.add(child.on('exit', () => children.delete(child)));
  return child;
}

/**
 * All that a child prints.
 * @param {ChildProcess} child
 */
export async function outputOf({ stdout }) {
  assert(stdout, 'the output of this child goes to a file');
  return text(stdout);
}

/**
 * The number that the first group of `pattern` finds.
 * @param {string} report
 * @param {RegExp} pattern
 */
export function numberIn(report, pattern) {
  const match = pattern.exec(report);
  assert(match, `expected ${pattern} in: ${report}`);
  return Number(match[1]);
}

/**
 * The rows of `table` that the command line names, or else all of them.
 * @template Row
 * @param {Record<string, Row>} table
 */
export function chosenRows(table) {
  const names = process.argv.slice(2);
  for (const name of names) assert(name in table, `"${name}" is not one of: ${Object.keys(table).join(', ')}`);
  return Object.entries(table).filter(([name]) => names.length === 0 || names.includes(name));
}

/** What this process holds after garbage collection. */
export function heldBytes() {
  assert(globalThis.gc, 'run Node with --expose-gc');
  for (let i = 0; i < 2; i++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The files of a certificate for 127.0.0.1 that signs itself. Needs openssl. */
export function certificate(keyType = 'rsa:2048') {
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = `req -x509 -newkey ${keyType} -nodes -subj /CN=bench -addext subjectAltName=IP:127.0.0.1`.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  return { cert, key };
}

/** @param {Server} server */
export const portOf = (server) => /** @type {AddressInfo} */ (server.address()).port;

/** Below the ports that a system hands out by itself, and at random, so that two benchmarks seldom meet. */
let nextPort = randomInt(20_000, 32_000);

/** @returns {Promise<number>} Never the same twice, since the first may not be listened on yet. */
export async function freePort() {
  const port = nextPort++;
  const probe = createServer().listen(port, '127.0.0.1');
  if (!(await once(probe, 'listening').catch(() => false))) return freePort();
  await once(probe.close(), 'close');
  return port;
}

/**
 * @param {string} url
 * @param {string} body
 * @param {Agent} [agent]
 * @returns {Promise<string>}
 */
export function post(url, body, agent) {
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', agent }, (response) => resolve(text(response)))
      .on('error', reject)
      .end(body);
  });
}

/** @typedef {{ url: string, pid: number, stop(): void }} Running */

/**
 * The child as a server, once it takes connections.
 * @param {ChildProcess} child
 * @param {number} port
 * @returns {Promise<Running>}
 */
export async function serving(child, port, scheme = 'http') {
  const url = `${scheme}://127.0.0.1:${port}/`;
  const listens = () => {
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  };
  for (let tries = 0; !(await listens()); tries++) {
    if (tries > 1200 || child.exitCode !== null) throw new Error(`${child.spawnfile} did not start`);
    await sleep(50);
  }
  assert(child.pid);
  return { url, pid: child.pid, stop: () => child.kill() };
}

/**
 * Its log goes to a file. `BENCH_NODE_FLAGS=--cpu-prof` profiles it, and `BENCH_BUILD` names another checkout to run.
 * @param {object} config
 */
export async function startResolver(config, checkout = process.env.BENCH_BUILD ?? join(import.meta.dirname, '..')) {
  const [port, adminPort] = [await freePort(), await freePort()];
  const keys = {
    name: 'resolver.example',
    listen: `127.0.0.1:${port}`,
    admin: { listen: `127.0.0.1:${adminPort}` },
    ...config,
  };
  const command = [join(checkout, 'dist/cli/main.js'), 'serve', '--config', file(`${port}.yaml`, JSON.stringify(keys))];
  const child = launch(
    process.execPath,
    [...(process.env.BENCH_NODE_FLAGS?.split(' ') ?? []), ...command],
    openSync(join(folder, `${port}.log`), 'w'),
  );
  return {
    ...(await serving(child, port, 'tls' in config ? 'https' : 'http')),
    adminUrl: `http://127.0.0.1:${adminPort}/`,
  };
}

/**
 * @param {number | string} lat
 * @param {number | string} lon
 * @param {{ radius?: number, id?: string, service?: string, attributes?: string }} [options]
 */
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

/**
 * A ragged outline about `size` degrees from its centre.
 * @param {number} lat
 * @param {number} lon
 * @param {number} points
 */
export function ring(lat, lon, points, size = 0.4) {
  const corners = Array.from({ length: points + 1 }, (_, i) => {
    const angle = ((i % points) / points) * 2 * Math.PI;
    const radius = size + 0.02 * Math.sin(31 * angle) + 0.002 * Math.sin(2003 * angle);
    return `${(lat + radius * Math.sin(angle)).toFixed(7)} ${(lon + radius * Math.cos(angle)).toFixed(7)}`;
  });
  return `<gml:Polygon ${SRS}><gml:exterior><gml:LinearRing><gml:posList>${corners.join(' ')}</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon>`;
}

/** @param {string} boundary */
export function answerWith(boundary, expires = 'NO-EXPIRATION') {
  return `<findServiceResponse ${NAMESPACES}><mapping source="tree.example" sourceId="1" lastUpdated="2030-01-01T00:00:00Z" expires="${expires}"><displayName xml:lang="en">PSAP</displayName><service>urn:service:sos</service><serviceBoundary profile="geodetic-2d">${boundary}</serviceBoundary><uri>sip:psap@psap.example</uri></mapping></findServiceResponse>`;
}
