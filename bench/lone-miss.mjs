// The latency of a miss that comes alone, after a pause, to a server with mutual TLS. Needs openssl.
// usage: node bench/lone-miss.mjs [PAUSE_SECONDS [ROUNDS]]
// BENCH_BUILD=FOLDER measures the build in another checkout, such as that of a release.
import assert from 'node:assert';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { answerWith, certificate, findService, portOf, post, ring, startResolver } from './rig.mjs';

const [PAUSE_SECONDS = 6, ROUNDS = 9] = process.argv.slice(2).map(Number);
/** Each way, between the resolver and the server. */
const DELAY_MS = 10;
const ANSWER = answerWith(ring(30, -97, 8), 'NO-CACHE');

/** @type {{ name: string, maxVersion: 'TLSv1.2' | 'TLSv1.3', hint: number }[]} */
const ROWS = [
  { name: 'TLS 1.3, Keep-Alive of 300 s', maxVersion: 'TLSv1.3', hint: 300 },
  { name: 'TLS 1.3, no Keep-Alive', maxVersion: 'TLSv1.3', hint: 0 },
  { name: 'TLS 1.2, no Keep-Alive', maxVersion: 'TLSv1.2', hint: 0 },
];

const { cert, key } = certificate();
const pem = { cert: readFileSync(cert), key: readFileSync(key), ca: readFileSync(cert) };

/**
 * A relay that puts the port at a distance. The first bytes wait a round trip longer, as for TCP's handshake.
 * @param {number} port
 */
async function distant(port) {
  const relay = createTcpServer({ noDelay: true }, async (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const socket of [near, far]) socket.on('error', () => {});
    await sleep(2 * DELAY_MS);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (bytes) => setTimeout(() => to.write(bytes), DELAY_MS));
      from.on('close', () => setTimeout(() => to.destroy(), DELAY_MS));
    }
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return portOf(relay);
}

/** @param {(typeof ROWS)[number]} row */
async function start({ name, maxVersion, hint }) {
  const handshakes = { full: 0, resumed: 0 };
  const server = createServer(
    { ...pem, requestCert: true, maxVersion, keepAliveTimeout: hint * 1000 },
    (query, reply) => query.resume().on('end', () => reply.end(ANSWER)),
  ).on('secureConnection', (socket) => handshakes[socket.isSessionReused() ? 'resumed' : 'full']++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { url } = await startResolver({
    coverage: [{ server: 'tree.example' }],
    servers: { 'tree.example': [`https://127.0.0.1:${await distant(portOf(server))}/`] },
    upstream: { tls: { ca: cert, cert, key } },
  });
  const miss = async () => {
    const started = performance.now();
    assert.match(await post(url, findService(30, -97)), /sip:psap@/);
    return performance.now() - started;
  };
  for (let i = 0; i < 20; i++) await miss();
  Object.assign(handshakes, { full: 0, resumed: 0 });
  return { name, handshakes, miss, times: /** @type {number[]} */ ([]) };
}

const runs = [];
for (const row of ROWS) runs.push(await start(row));
for (let round = 0; round < ROUNDS; round++) {
  await sleep(PAUSE_SECONDS * 1000);
  for (const { miss, times } of runs) times.push(await miss());
}

console.log(`${ROUNDS} misses, each after ${PAUSE_SECONDS} s of silence, at a round trip of ${2 * DELAY_MS} ms`);
for (const { name, times, handshakes } of runs) {
  const median = times.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
  const kept = ROUNDS - handshakes.full - handshakes.resumed;
  console.log(
    `${name.padEnd(30)} median ${median.toFixed(1).padStart(6)} ms  ` +
      `connections: ${kept} kept, ${handshakes.resumed} resumed, ${handshakes.full} new`,
  );
}
process.exit(0);
