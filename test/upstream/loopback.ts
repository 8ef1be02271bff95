/** Real DNS and HTTP servers on loopback, which end with the test that started them. */

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import dnsPacket from 'dns-packet';
import { onTestFinished } from 'vitest';
import { Cancellation } from '../../src/runtime/cancellation.js';
import { systemClock } from '../../src/runtime/clock.js';
import { createNetwork } from '../../src/upstream/network.js';
import { freePort } from '../support/ports.js';
import { QUERY } from './script.js';

export function dnsReply(query, answers = [], { flags = 0, ...rest } = {}) {
  const { id, questions } = query;
  const header = { type: 'response', id, flags: dnsPacket.RECURSION_AVAILABLE | flags };
  return dnsPacket.encode({ ...header, questions, answers, ...rest });
}

/** `script(query, { tcp })` gives the packets to send back: none, one or several. */
export async function dnsServer(script) {
  const asked = [];
  const respond = (bytes, how) => {
    const query = dnsPacket.decode(bytes);
    asked.push({ ...query, ...query.questions[0], ...how });
    return [script(query, how) ?? []].flat();
  };
  const tcp = net.createServer((socket) => {
    socket.on('error', () => {});
    socket.once('data', (bytes) => {
      for (const reply of respond(bytes.subarray(2), { tcp: true })) {
        socket.write(Buffer.from([reply.length >> 8]));
        setTimeout(() => socket.end(Buffer.concat([Buffer.from([reply.length & 255]), reply])), 5);
      }
    });
  });
  await once(tcp.listen(0, '127.0.0.1'), 'listening');
  const udp = createSocket('udp4', (bytes, { port, address }) => {
    for (const reply of respond(bytes, { tcp: false, port })) udp.send(reply, port, address);
  });
  onTestFinished(() => {
    tcp.close();
    udp.close();
  });
  const { port } = tcp.address();
  // The same port may be taken for UDP.
  const bound = await once(udp.bind(port, '127.0.0.1'), 'listening').catch(() => false);
  return bound ? { address: `127.0.0.1:${port}`, asked } : dnsServer(script);
}

export const lostAnswer = (padding = '') =>
  `<findServiceResponse xmlns="urn:ietf:params:xml:ns:lost1">${padding}
    <mapping expires="NO-CACHE" lastUpdated="2030-01-01T00:00:00Z" source="tree.example" sourceId="1">
      <service>urn:service:sos</service><uri>sip:a@psap.example</uri>
    </mapping>
    <path><via source="tree.example"/></path>
  </findServiceResponse>`;

export const routes = (response) => response.end(lostAnswer());

/** `script(response, request)` can be replaced at any time. */
export async function httpServer(script = routes, tls = undefined) {
  const listener = async (request, response) => {
    const { url, headers, socket } = request;
    mock.requests.push({ url, headers, socket, body: await buffer(request) });
    mock.script(response, request);
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  await once(server.listen(await freePort(), '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}/lost`;
  const mock = { script, url, stop, server, requests: [], sockets: [] };
  server.on('connection', (socket) => mock.sockets.push(socket));
  return mock;
}

/** A network whose DNS, unless the test brings its own, knows no name. */
export async function network(options = {}, clock = systemClock) {
  const dnsServers = options.dnsServers ?? [(await dnsServer((query) => dnsReply(query, [], { flags: 3 }))).address];
  const transport = createNetwork({ allow: [], responseBytes: 4_000_000, ...options, dnsServers }, clock);
  onTestFinished(() => transport.close());
  const send = (url, { server = 'tree.example', discovered = false, cancellation = new Cancellation() } = {}) =>
    transport.send({ url, server, discovered, query: QUERY, cancellation });
  return { ...transport, send };
}

/** The system's clock, with waits a tenth as long and a way to jump ahead. */
export function hastyClock() {
  const clock = {
    ahead: 0,
    now: () => Date.now() + clock.ahead,
    after: (ms, work) => systemClock.after(ms / 10, work),
  };
  return clock;
}
