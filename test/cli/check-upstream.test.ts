import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { cli, configFile } from '../support/command.js';
import { dnsReply, dnsServer, httpServer } from '../upstream/loopback.js';
import { terminal } from '../upstream/script.js';

const LIST = '<listServicesResponse xmlns="urn:ietf:params:xml:ns:lost1"><serviceList/></listServicesResponse>';

async function forest() {
  const good = await httpServer((response) => response.end(LIST));
  const grumpy = await httpServer((response) => response.writeHead(500).end());
  const dead = await httpServer();
  dead.stop();
  const record = { type: 'NAPTR', name: 'found.example', ttl: 60, data: terminal(good.url) };
  const dns = await dnsServer((query) => dnsReply(query, [record]));
  const fileOf = (server, servers) =>
    configFile({
      name: 'resolver.example',
      coverage: [{ server }],
      servers,
      dns: { servers: [dns.address] },
      upstream: { allow: ['127.0.0.1/32'], timeout: '30s' },
      stateDir: 'state',
    });
  return { good, grumpy, dead, fileOf };
}

test('an error in reply, or one dead URL of two, is a warning, and nothing is written', async () => {
  const { good, grumpy, dead, fileOf } = await forest();
  const file = fileOf('found.example', { 'listed.example': [dead.url, grumpy.url.replace('//', '//user:secret@')] });
  const { code, stdout } = await cli('check', '--upstream', '-c', file);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^warning: listed.example: \S+ cannot be reached: the connection was refused$/m);
  expect(stdout).toMatch(/^warning: listed.example: \S+ is reached, but listServices failed: HTTP status 500$/m);
  expect(stdout).toMatch(/^ok: found.example: \S+ answered in \d+ ms$/m);
  expect(stdout).not.toContain('secret');
  expect([good.requests.length, readdirSync(dirname(file))]).toEqual([1, ['resolver.yaml']]);
});

test('a server that cannot be reached or found fails the check, but only with --upstream', async () => {
  const { good, dead, fileOf } = await forest();
  const file = fileOf(['found.example', 'gone.example', 'dead.example'], { 'dead.example': dead.url });
  const [plain, asked] = await Promise.all([
    cli('check', '-c', file),
    cli('check', '-c', file, '--upstream', '--json'),
  ]);
  expect([plain.code, asked.code, good.requests.length]).toEqual([0, 1, 1]);
  expect(JSON.parse(asked.stdout)).toMatchObject({
    ok: false,
    errors: [
      { place: 'gone.example', cause: expect.stringContaining('no NAPTR record') },
      { place: 'dead.example', cause: expect.stringContaining('refused') },
    ],
    servers: [{ reached: true }, { reached: false }, { reached: false }],
  });
});
