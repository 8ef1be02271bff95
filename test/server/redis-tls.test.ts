import { once } from 'node:events';
import { createServer } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connectRedis } from '../../src/cache/fleet/redis/connection.js';
import { issuingAuthority } from '../support/certificate.js';
import { has } from '../support/programs.js';
import { eventually } from '../support/redis.js';

const resp = (value) => {
  if (Array.isArray(value)) return `*${value.length}\r\n${value.map(resp).join('')}`;
  return typeof value === 'number' ? `:${value}\r\n` : `$${value.length}\r\n${value}\r\n`;
};

/** Speaks TLS, and just enough of Redis. `replies` maps a pattern of commands to its reply. */
async function fake(identity, replies = []) {
  const names = new Set();
  const server = createServer(identity, (socket) => {
    names.add(socket.servername);
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      for (const command of String(bytes).split(/(?=\*\d+\r\n)/)) {
        socket.write(resp(replies.find(([pattern]) => pattern.test(command))?.[1] ?? []));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return { port: server.address().port, names };
}

function connected(target) {
  const client = connectRedis(target).on('error', () => {});
  onTestFinished(() => client.disconnect());
  return client;
}

describe.skipIf(!has('openssl'))('with an issuing authority and no root', () => {
  const pki = () => {
    const { authority, issued } = issuingAuthority('DNS:localhost,IP:127.0.0.1');
    return { tls: { ca: authority.cert }, issued };
  };

  test('one server is trusted', async () => {
    const { tls, issued } = pki();
    const { port } = await fake(issued);
    const server = { host: '127.0.0.1', port, db: 0 };
    await once(connected({ server, tls }), 'ready');
    await expect(once(connected({ server, tls: {} }), 'ready')).rejects.toThrow('certificate');
  });

  test("each of a Cluster's nodes is told its own name, and one with only an address none", async () => {
    const { tls, issued } = pki();
    const [named, numbered] = [await fake(issued), await fake(issued)];
    const slots = [
      [0, 8000, ['localhost', named.port, 'a']],
      [8001, 16383, ['127.0.0.1', numbered.port, 'b']],
    ];
    const seed = await fake(issued, [[/slots/i, slots]]);
    const client = connected({ cluster: [{ host: 'localhost', port: seed.port }], tls });
    await once(client, 'ready');
    await Promise.all(client.nodes('master').map((node) => node.ping()));
    expect([seed, named, numbered].map(({ names }) => [...names])).toEqual([['localhost'], ['localhost'], [false]]);
  });

  test('sentinels and their master are told their names', async () => {
    const { tls, issued } = pki();
    const master = await fake(issued);
    const sentinel = await fake(issued, [[/get-master-addr/i, ['localhost', String(master.port)]]]);
    connected({ sentinels: [{ host: 'localhost', port: sentinel.port }], name: 'lost', tls });
    await eventually(() => expect([[...sentinel.names], [...master.names]]).toEqual([['localhost'], ['localhost']]));
  });
});
