import { once } from 'node:events';
import net from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Cancellation } from '../../src/runtime/cancellation.js';
import { certificate, issuingAuthority } from '../support/certificate.js';
import { has } from '../support/programs.js';
import { dnsReply, dnsServer, hastyClock, httpServer, network, routes } from './loopback.js';

const ROUTE = { type: 'findServiceResponse' };
const TLS_FAILED = { message: expect.stringContaining('TLS failed'), replied: false };
const closes = (response) => routes(response.setHeader('connection', 'close'));

describe.skipIf(!has('openssl'))('with certificates', () => {
  test('TLS can be mutual', async () => {
    const [theirs, ours] = [certificate(), certificate()];
    const server = await httpServer(routes, { ...theirs, ca: ours.cert, requestCert: true });
    expect(await (await network({ tls: { ca: theirs.cert, ...ours } })).send(server.url)).toMatchObject(ROUTE);
    await expect((await network({ tls: { ca: theirs.cert } })).send(server.url)).rejects.toThrow();
    expect(server.requests).toHaveLength(1);
  });

  test('a certificate must be trusted', async () => {
    const server = await httpServer(routes, certificate());
    await expect((await network()).send(server.url)).rejects.toMatchObject(TLS_FAILED);
  });

  test("a certificate must name the URL's host, not the server's name or the address", async () => {
    const dns = await dnsServer((query) =>
      dnsReply(query, [{ type: 'A', name: query.questions[0].name, ttl: 60, data: '127.0.0.1' }]),
    );
    const [named, numbered] = [certificate('DNS:host.example,DNS:tree.example'), certificate()];
    const [byName, byNumber] = [await httpServer(routes, named), await httpServer(routes, numbered)];
    const trusting = async ({ cert }) => (await network({ dnsServers: [dns.address], tls: { ca: cert } })).send;
    const hosted = ({ url }) => url.replace('127.0.0.1', 'host.example');

    expect(await (await trusting(named))(hosted(byName))).toMatchObject(ROUTE);
    expect(byName.requests[0].socket.servername).toBe('host.example');
    await expect((await trusting(named))(byName.url)).rejects.toMatchObject(TLS_FAILED);
    await expect((await trusting(numbered))(hosted(byNumber))).rejects.toMatchObject(TLS_FAILED);
  });

  test('an issuing authority is trusted without its root, and its siblings are not', async () => {
    const { authority, issued, stranger } = issuingAuthority();
    const { send } = await network({ tls: { ca: authority.cert } });
    expect(await send((await httpServer(routes, issued)).url)).toMatchObject(ROUTE);
    await expect(send((await httpServer(routes, stranger)).url)).rejects.toMatchObject(TLS_FAILED);
  });

  test("a server's own TLS adds to the common one, and its connections serve no other server", async () => {
    const [theirs, ours, other] = [certificate(), certificate(), certificate()];
    const server = await httpServer(routes, { ...theirs, ca: ours.cert, requestCert: true });
    const { send } = await network({
      tls: { ca: other.cert, ...ours },
      tlsByServer: { 'east.example': { ca: theirs.cert } },
    });
    expect(await send(server.url, { server: 'East.example' })).toMatchObject(ROUTE);
    await expect(send(server.url, { server: 'west.example' })).rejects.toMatchObject(TLS_FAILED);
  });

  test('a renewal keeps connections and sessions only where nothing has changed', async () => {
    const [theirs, other] = [certificate(), certificate()];
    const server = await httpServer(routes, theirs);
    const { send, renew } = await network({ tls: { ca: theirs.cert } });
    await send(server.url);
    renew({ ca: theirs.cert });
    await send(server.url);
    expect(server.sockets).toHaveLength(1);
    renew({ ca: other.cert });
    await expect(send(server.url)).rejects.toMatchObject(TLS_FAILED);
  });

  test.each(['TLSv1.2', 'TLSv1.3'])('%s sessions are resumed, for twelve hours', async (maxVersion) => {
    const [theirs, ours, clock] = [certificate(), certificate(), hastyClock()];
    const server = await httpServer(closes, { ...theirs, ca: ours.cert, requestCert: true, maxVersion });
    const { send } = await network({ tls: { ca: theirs.cert, ...ours } }, clock);
    const resumed = [];
    server.server.on('secureConnection', (socket) => resumed.push(socket.isSessionReused()));
    for (const hours of [0, 0, 11, 12, 12]) {
      clock.ahead = hours * 3_600_000;
      await send(server.url);
    }
    expect(resumed).toEqual([false, true, true, false, true]);
  });

  test('a session is not offered to another host, whose name would go unchecked', async () => {
    const theirs = certificate();
    const server = await httpServer(closes, theirs);
    const { send } = await network({ tls: { ca: theirs.cert } });
    await send(server.url);
    await expect(send(server.url.replace('127.0.0.1', 'localhost'))).rejects.toThrow();
    expect(server.requests).toHaveLength(1);
  });

  test('a handshake that fails with a session is made again without', async () => {
    const theirs = certificate();
    const server = await httpServer(closes, theirs);
    const { send } = await network({ tls: { ca: theirs.cert } });
    await send(server.url);
    server.server.once('connection', (socket) => socket.destroy());
    expect(await send(server.url)).toMatchObject(ROUTE);
    expect(server.sockets).toHaveLength(3);
  });

  test('the ciphers can be chosen', async () => {
    const theirs = certificate();
    const server = await httpServer(routes, { ...theirs, maxVersion: 'TLSv1.2' });
    const ciphers = 'ECDHE-ECDSA-AES256-GCM-SHA384';
    await (await network({ tls: { ca: theirs.cert, ciphers } })).send(server.url);
    expect(server.requests[0].socket.getCipher().name).toBe(ciphers);
  });

  test('an HTTP redirect never leads from HTTPS to HTTP', async () => {
    const [theirs, plain] = [certificate(), await httpServer()];
    const server = await httpServer((response) => response.writeHead(307, { location: plain.url }).end(), theirs);
    const { send } = await network({ allow: ['127.0.0.0/8'], tls: { ca: theirs.cert } });
    await expect(send(server.url)).rejects.toThrow('plain HTTP');
    expect(plain.sockets).toEqual([]);
  });
});

test('an abort ends a handshake that hangs', async () => {
  const server = net.createServer();
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { send } = await network();
  const cancellation = new Cancellation();
  const failed = expect(send(`https://127.0.0.1:${server.address().port}/`, { cancellation })).rejects.toThrow(
    'given up',
  );
  const [socket] = await once(server, 'connection');
  const closed = new Promise((resolve) => socket.on('error', resolve).on('close', resolve).resume());
  cancellation.cancel();
  await Promise.all([failed, closed]);
});
