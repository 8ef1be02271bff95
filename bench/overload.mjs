// Abuses a resolver on loopback in one way after another. Prints how its hits fare meanwhile, and its peak memory.
// Usage (Linux): node bench/overload.mjs [case...]
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  answerWith,
  chosenRows,
  findService,
  NAMESPACES,
  numberIn,
  portOf,
  post,
  ring,
  startResolver,
} from './rig.mjs';

/** @import { Socket } from 'node:net' */

const SECONDS = 6;
/** @param {number} length */
const head = (length) => `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: ${length}\r\n\r\n`;
/** @param {string} xml */
const whole = (xml) => head(xml.length) + xml;
const NUMBERS = Buffer.from('1 2 '.repeat(16_384));

const tree = createServer(async (request, response) => {
  const lat = Number(/<gml:pos>(\S+)/.exec(await text(request))?.[1]);
  if (lat > 60) return;
  if (lat > 0) return response.end(answerWith(ring(Math.round(lat), 0, lat > 15 ? 200_000 : 40)));
  response.write(
    `<findServiceResponse ${NAMESPACES}><mapping><serviceBoundary><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>`,
  );
  const pour = () => !response.destroyed && response.write(NUMBERS, pour);
  pour();
}).listen(0, '127.0.0.1');
await once(tree, 'listening');

/**
 * Each gives `count` connections that send these bytes, and read nothing.
 * @type {Record<string, { count: number, bytes(index: number): string }>}
 */
const CASES = {
  'slow clients': { count: 6000, bytes: () => `${head(900)}<findService ` },
  'large slow requests': {
    count: 600,
    bytes: () => `${head(1e6)}<findService ${NAMESPACES}>${'<gml:x/>'.repeat(500)}${' '.repeat(900_000)}`,
  },
  'endless answers': { count: 100, bytes: (i) => whole(findService(-1 - i / 10, 0)) },
  'other services': {
    count: 4000,
    bytes: (i) => whole(findService(61 + i / 1000, 0, { service: 'urn:service:food' })),
  },
  'slow readers': {
    count: 300,
    bytes: () => whole(findService(20, 0, { attributes: 'recursive="true" serviceBoundary="value"' })),
  },
};

for (const [name, { count, bytes }] of chosenRows(CASES)) {
  const servers = { 'tree.example': `http://127.0.0.1:${portOf(tree)}/` };
  const resolver = await startResolver({ coverage: [{ server: 'tree.example' }], servers });
  const agent = new Agent({ keepAlive: true });
  for (const lat of [10, 20]) await post(resolver.url, findService(lat, 0), agent);

  /** @type {Socket[]} */
  const sockets = [];
  const abuse = (async () => {
    for (let i = 0; i < count; i++) {
      const socket = connect(Number(new URL(resolver.url).port), '127.0.0.1').on('error', () => {});
      sockets.push(socket.pause());
      socket.write(bytes(i));
      if (i % Math.ceil(count / 300) === 0) await sleep(10);
    }
  })();
  /** @type {number[]} */
  const times = [];
  for (const end = Date.now() + SECONDS * 1000; Date.now() < end; await sleep(5)) {
    const started = performance.now();
    if (!(await post(resolver.url, findService(10, 0), agent)).includes('<uri>')) throw new Error('a hit got no route');
    times.push(performance.now() - started);
  }
  await abuse;
  times.sort((a, b) => a - b);
  const peakMB = Math.round(numberIn(readFileSync(`/proc/${resolver.pid}/status`, 'utf8'), /VmHWM:\s+(\d+)/) / 1024);
  /** @param {number} share */
  const at = (share) => Number(times[Math.floor((times.length - 1) * share)].toFixed(1));
  console.log(JSON.stringify({ name, count, medianMs: at(0.5), p99Ms: at(0.99), peakMB }));
  for (const socket of sockets) socket.destroy();
  agent.destroy();
  resolver.stop();
}
tree.close().closeAllConnections();
