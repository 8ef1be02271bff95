/** Kamailio with the configuration of deploy/, between a caller and a next hop that are both ours. */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { expect, onTestFinished, vi } from 'vitest';
import { folderWith } from '../support/folder.js';
import { freePort } from '../support/ports.js';
import { pathOf } from '../support/programs.js';
import { eventually } from '../support/redis.js';
import { inRepository } from './repository.js';

function parse(text) {
  const [first, ...lines] = text.split('\r\n\r\n')[0].split('\r\n');
  const all = (name) => lines.filter((line) => line.startsWith(`${name}:`));
  return { text, first, all, header: (name) => all(name)[0]?.slice(name.length + 2) };
}

const messageOf = (lines, body = '') => [...lines, `Content-Length: ${Buffer.byteLength(body)}`, '', body].join('\r\n');

/** A SIP party on loopback. */
export async function party() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => socket.close());
  const heard = [];
  socket.on('message', (datagram, { port }) => heard.push({ ...parse(String(datagram)), port }));
  const address = `127.0.0.1:${socket.address().port}`;
  const send = (port, lines, body) => socket.send(messageOf(lines, body), port, '127.0.0.1');
  return {
    address,
    heard,
    send,
    hears: (start, id, test = () => true) =>
      eventually(() => {
        const message = heard.find((one) => one.first.startsWith(start) && one.header('Call-ID') === id && test(one));
        expect(message, start).toBeDefined();
        return message;
      }),
    reply: ({ all, header, port }, status) =>
      send(port, [
        `SIP/2.0 ${status}`,
        ...['Via', 'Record-Route', 'From', 'Call-ID', 'CSeq'].flatMap(all),
        `To: ${header('To').replace(/;tag=.*/, '')};tag=psap`,
        `Contact: <sip:psap@${address}>`,
      ]),
  };
}

/** A party on TCP, or with `tls` on TLS, that only listens. `received()` is all the text that it got. */
export async function streamParty(tls) {
  let text = '';
  const onSocket = (socket) =>
    socket
      .on('error', () => {})
      .on('data', (chunk) => {
        text += chunk;
      });
  const server = (tls ? createTlsServer(tls, onSocket) : createServer(onSocket)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { address: `127.0.0.1:${server.address().port}`, received: () => text };
}

export const pidfOf = (
  position,
  note = '',
) => `<presence xmlns="urn:ietf:params:xml:ns:pidf" entity="pres:caller@phone.example"><tuple id="phone"><status>
<geopriv xmlns="urn:ietf:params:xml:ns:pidf:geopriv10"><location-info>
<Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326"><pos>${position}</pos></Point>
</location-info><usage-rules/></geopriv></status></tuple><note>${note}</note></presence>`;

const bodyWith = (position) =>
  `--next
Content-Type: application/sdp

v=0
--next
Content-Type: application/pidf+xml
Content-ID: <here@phone.example>

${pidfOf(position)}
--next--
`.replaceAll('\n', '\r\n');

/** With a next hop, Kamailio looks up no name. Whoever sets `NEXT_HOP: ''` must give it only routes on loopback. */
export async function proxy(first, second, settings = {}) {
  const [caller, hop, port, folder] = [await party(), await party(), await freePort(), folderWith()];
  const texts = {
    FIRST_RESOLVER: `first=>${first}`,
    SECOND_RESOLVER: `second=>${second}`,
    NEXT_HOP: `sip:${hop.address}`,
    ...settings,
  };
  // One worker, so that each call meets what the last one left behind.
  const defines = [`SIP_ADDRESS=127.0.0.1:${port}`, 'WORKERS=1'].concat(
    Object.entries(texts).map(([name, text]) => (name.endsWith('_ADDRESS') ? `${name}=${text}` : `${name}="${text}"`)),
  );
  const files = ['-f', inRepository('deploy/kamailio/kamailio.cfg'), '-Y', folder, '-w', folder];
  // A group of its own, to end its workers with it. No environment, which could name an HTTP proxy.
  const child = spawn(pathOf('kamailio'), ['-DD', '-E', ...files, ...defines.flatMap((define) => ['-A', define])], {
    detached: true,
    env: { PATH: process.env.PATH },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  onTestFinished(({ task }) => {
    if (task.result?.state === 'fail') console.log(log);
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
  });

  const request = (method, uri, options) => {
    const { id = randomUUID(), branch = id, to = `<${uri}>`, count = 1, headers = [], body, tcp } = options;
    const lines = [
      `${method} ${uri} SIP/2.0`,
      `Via: SIP/2.0/${tcp ? 'TCP' : 'UDP'} ${caller.address};branch=z9hG4bK-${branch}`,
      `From: <sip:caller@phone.example>;tag=caller`,
      `To: ${to}`,
      `Call-ID: ${id}`,
      `CSeq: ${count} ${method}`,
      `Contact: <sip:caller@${caller.address}>`,
      'Max-Forwards: 70',
      ...headers,
    ];
    if (tcp)
      connect(port, '127.0.0.1')
        .on('error', () => {})
        .resume()
        .write(messageOf(lines, body));
    else caller.send(port, lines, body);
    return id;
  };
  const dial = (position, uri = 'urn:service:sos', headers = []) => {
    const located = ['Geolocation: <cid:here@phone.example>', 'Content-Type: multipart/mixed;boundary=next'];
    return request(
      'INVITE',
      uri,
      position ? { headers: [...headers, ...located], body: bodyWith(position) } : { headers },
    );
  };
  /** The Route headers with which the call reaches the next hop, which answers it. */
  const routeOf = async (...call) => {
    const invite = await hop.hears('INVITE', dial(...call));
    hop.reply(invite, '200 OK');
    return invite.all('Route').join();
  };

  /** The first line of the log that has this text, from that text on. */
  const logged = (text) =>
    vi.waitFor(() => {
      expect(log).toContain(text);
      return log.slice(log.indexOf(text)).split('\n')[0];
    }, 15_000);

  await eventually(() => {
    request('OPTIONS', `sip:127.0.0.1:${port}`, {});
    expect(caller.heard, log).not.toEqual([]);
  });
  return { caller, hop, request, dial, routeOf, logged };
}
