import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { createResolver, findService } from '../../src/index.js';
import { seal } from '../../src/runtime/sealed-line.js';
import { DnsSnapshot } from '../../src/upstream/dns/snapshot.js';
import { folderWith } from '../support/folder.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { dnsReply, dnsServer, httpServer } from './loopback.js';
import { QUERY, silent, terminal, world } from './script.js';

const FIXTURE = readFileSync(new URL('../fixtures/dns-v1.snapshot', import.meta.url), 'utf8');

async function opened(folder, clock = new VirtualClock()) {
  const problems = [];
  const snapshot = new DnsSnapshot(folder, clock, ({ problem }) => problems.push(problem));
  await snapshot.open();
  return { snapshot, problems, file: join(folder, 'dns.snapshot') };
}
const openedWith = (text) => opened(folderWith({ 'dns.snapshot': text }));

test('a restart while DNS is down still reaches a server, by its NAPTR record and its address', async () => {
  const url = (await httpServer()).url.replace('127.0.0.1', 'host.example');
  const records = [
    { type: 'NAPTR', name: 'tree.example', ttl: 60, data: terminal(url) },
    { type: 'A', name: 'host.example', ttl: 60, data: '127.0.0.1' },
  ];
  let dark = false;
  const dns = await dnsServer((query) => (dark ? undefined : dnsReply(query, records)));
  const config = {
    name: 'resolver.example',
    coverage: [{ server: 'tree.example' }],
    dns: { servers: [dns.address] },
    upstream: { allow: ['127.0.0.1/32'], timeout: '10s' },
    stateDir: folderWith(),
  };
  for (dark of [false, true, true]) {
    const resolver = await createResolver(config);
    const { rule } = await resolver.resolve(findService(QUERY.location));
    await resolver.close();
    expect(rule).toBe('upstream');
  }
});

test('version 1 is read, stands in after a short wait, and is written back the same', async () => {
  const { snapshot, problems, file } = await openedWith(FIXTURE);
  const { ask } = world({ zone: { 'tree.example': silent, 'hosted.example': silent }, dnsSnapshot: snapshot });
  expect(await ask('tree.example')).toMatchObject({ from: 'https://ecrf.example/lost', ms: 100 });
  expect((await ask('tree.example', { validation: true })).from).toBe('https://lvf.example/lost');
  expect(snapshot.addresses.get('ecrf.example')).toEqual(['192.0.2.1', '2001:db8::1']);

  rmSync(file);
  for (const addresses of [['192.0.2.2'], []]) snapshot.addresses.set('other.example', addresses);
  await snapshot.close();
  expect([readFileSync(file, 'utf8'), problems]).toEqual([FIXTURE, []]);
});

test('what DNS says now goes before the file, and a name that is gone leaves it', async () => {
  const { snapshot } = await openedWith(FIXTURE);
  const { ask } = world({ zone: { 'tree.example': [terminal('https://new.example/')] }, dnsSnapshot: snapshot });
  expect(await ask('tree.example')).toMatchObject({ from: 'https://new.example/', ms: 0 });
  expect((await ask('hosted.example')).failure).toBe('serverError');
  expect(snapshot.naptr.get('hosted.example')).toBeUndefined();
  await snapshot.close();
});

test('a new answer is written at once, and a new order of its records later', async () => {
  const { snapshot, file } = await opened(folderWith());
  snapshot.addresses.set('host.example', ['192.0.2.1', '192.0.2.2']);
  await vi.waitUntil(() => existsSync(file), { interval: 5 });
  snapshot.addresses.set('host.example', ['192.0.2.2', '192.0.2.1']);
  expect(readFileSync(file, 'utf8')).toContain('["192.0.2.1","192.0.2.2"]');
  await snapshot.close();
  expect(readFileSync(file, 'utf8')).toContain('["192.0.2.2","192.0.2.1"]');
});

test('a damaged line costs only its own name', async () => {
  const { snapshot, problems } = await openedWith(FIXTURE.replace('https://ecrf', 'https://acrf'));
  expect(problems).toEqual(['line 3 is damaged']);
  expect(snapshot.naptr.get('hosted.example')).toBeUndefined();
  expect(snapshot.addresses.get('ecrf.example')).toHaveLength(2);
});

test('a file of a later release is set aside', async () => {
  const later = FIXTURE.replace(/.*/, seal({ format: 'lost-resolver-dns', version: 2 }));
  const { snapshot, problems, file } = await openedWith(later);
  expect(problems).toEqual([expect.stringContaining('version is 2')]);
  expect([snapshot.naptr.get('tree.example'), readFileSync(`${file}.unread`, 'utf8')]).toEqual([undefined, later]);
});

test('a folder that cannot be written is reported, and the answers stay in memory', async () => {
  const { snapshot, problems } = await opened(join(folderWith({ file: '' }), 'file'));
  problems.length = 0;
  snapshot.addresses.set('host.example', ['192.0.2.1']);
  await snapshot.close();
  expect(problems[0]).toMatch(/EEXIST|ENOTDIR/);
  expect(snapshot.addresses.get('host.example')).toEqual(['192.0.2.1']);
});
