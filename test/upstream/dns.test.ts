import dnsPacket from 'dns-packet';
import { expect, test, vi } from 'vitest';
import { toDnsServer } from '../../src/upstream/dns/exchange.js';
import { inHostsFile } from '../../src/upstream/dns/hosts.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { dnsReply, dnsServer, hastyClock, httpServer, network } from './loopback.js';
import { terminal } from './script.js';

const RIGHT = terminal('https://right.example/lost');
const WRONG = terminal('https://wrong.example/lost');
const [FORMERR, SERVFAIL, NXDOMAIN] = [1, 2, 3];
const naptr = (data, name = 'tree.example', ttl = 60) => ({ type: 'NAPTR', name, ttl, data });
const cname = (name, data, ttl = 60) => ({ type: 'CNAME', name, ttl, data });
const knows = (query) => dnsReply(query, [naptr(RIGHT)]);

/** On a clock that stands still, nothing is sent again however slow the machine. */
async function client(scripts, clock = new VirtualClock()) {
  const servers = await Promise.all([scripts].flat().map(dnsServer));
  const transport = await network({ dnsServers: servers.map(({ address }) => address) }, clock);
  return { ...transport, clock, servers, asked: servers[0].asked };
}

test('a question has EDNS, and an id and a port of its own', async () => {
  const { naptr: lookup, asked, clock } = await client(knows);
  for (let i = 0; i < 5; i++) expect(await lookup('Tree.example')).toEqual({ records: [RIGHT], ttl: 60 });
  expect(asked[0]).toMatchObject({ flag_rd: true, additionals: [{ type: 'OPT', udpPayloadSize: 1232 }] });
  for (const key of ['id', 'port']) expect(new Set(asked.map((query) => query[key])).size).toBeGreaterThan(2);
  expect(clock.pending).toBe(0);
});

test('junk, and replies to something else, are ignored', async () => {
  const { naptr: lookup } = await client((query) => [
    Buffer.from('junk'),
    dnsReply(query, [naptr(WRONG)]).subarray(0, 45),
    dnsReply(query, [naptr(WRONG)], { id: query.id ^ 1 }),
    dnsReply(query, [naptr(WRONG)], { type: 'query' }),
    dnsReply(query, [naptr(WRONG)], { questions: [] }),
    dnsReply(query, [naptr(WRONG)], { questions: [{ name: 'other.example', type: 'NAPTR' }] }),
    dnsReply(query, [naptr(WRONG)], { questions: [{ name: 'tree.example', type: 'A' }] }),
    dnsReply(query, [naptr(WRONG, 'other.example'), naptr(RIGHT)]),
  ]);
  expect((await lookup('tree.example')).records).toEqual([RIGHT]);
});

test('a truncated reply is asked again over TCP', async () => {
  const cut = (query) => dnsReply(query, [naptr(WRONG)], { flags: dnsPacket.TRUNCATED_RESPONSE }).subarray(0, 45);
  const { naptr: lookup } = await client((query, { tcp }) => (tcp ? knows(query) : cut(query)));
  expect((await lookup('tree.example')).records).toEqual([RIGHT]);
});

test('a server that knows no EDNS is asked without', async () => {
  const refusal = (query) => dnsReply(query, [], { flags: FORMERR, questions: [] });
  const { naptr: lookup } = await client((query) => (query.additionals.length ? refusal(query) : knows(query)));
  expect((await lookup('tree.example')).records).toEqual([RIGHT]);
});

test('CNAMEs are followed, within a reply and beyond it, but not round a loop', async () => {
  const zone = {
    'tree.example': [cname('tree.example', 'B.example', 7), cname('b.example', 'c.example')],
    'c.example': [naptr(RIGHT, 'c.example')],
    'loop.example': [cname('loop.example', 'loop.example')],
  };
  const { naptr: lookup, asked } = await client((query) => dnsReply(query, zone[query.questions[0].name]));
  expect(await lookup('tree.example')).toEqual({ records: [RIGHT], ttl: 7 });
  expect(asked.map(({ name }) => name)).toEqual(['tree.example', 'c.example']);
  await expect(lookup('loop.example')).rejects.toThrow('CNAME');
});

test('no such name is an empty list, and a name that cannot exist is not asked', async () => {
  const soa = { type: 'SOA', name: 'example', ttl: 60, data: { mname: 'ns.example', rname: 'x.example', minimum: 9 } };
  const { naptr: lookup, asked } = await client((query) =>
    dnsReply(query, [], { flags: NXDOMAIN, authorities: [soa] }),
  );
  expect(await lookup('tree.example')).toEqual({ records: [], ttl: 9 });
  expect((await lookup(`${'x'.repeat(64)}.example`)).records).toEqual([]);
  expect(asked).toHaveLength(1);
});

test('a failure or a referral is no empty list', async () => {
  const authorities = [{ type: 'NS', name: 'example', data: 'ns.example' }];
  const referral = ({ id, questions }) => dnsPacket.encode({ type: 'response', id, questions, authorities });
  for (const script of [(query) => dnsReply(query, [], { flags: SERVFAIL }), referral]) {
    await expect((await client(script)).naptr('tree.example')).rejects.toThrow('DNS');
  }
});

test('a failing or silent server gives way to the next, which is then asked first', async () => {
  const {
    naptr: lookup,
    servers,
    clock,
  } = await client([(q) => dnsReply(q, [], { flags: SERVFAIL }), () => {}, knows]);
  const first = lookup('tree.example');
  await vi.waitUntil(() => servers[1].asked.length, { interval: 5 });
  await clock.advance(300);
  expect((await first).records).toEqual([RIGHT]);
  await lookup('tree.example');
  expect(servers.map(({ asked }) => asked.length)).toEqual([1, 1, 2]);
});

test('the first server is asked first again soon after a failure, however busy the spare is kept', async () => {
  let script = (query) => dnsReply(query, [], { flags: SERVFAIL });
  const { naptr: lookup, servers, clock } = await client([(query) => script(query), knows]);
  await lookup('tree.example');
  script = knows;
  for (let second = 1; second <= 6; second++) {
    await clock.advance(1000);
    await lookup('tree.example');
  }
  expect(servers.map(({ asked }) => asked.length)).toEqual([1 + 2, 1 + 4]);
});

test('a spare that does not know a name is not believed, even while it is asked first', async () => {
  const fails = (query) => dnsReply(query, [], { flags: SERVFAIL });
  const outside = (query) =>
    query.questions[0].name === 'public.example'
      ? dnsReply(query, [naptr(RIGHT, 'public.example')])
      : dnsReply(query, [], { flags: NXDOMAIN });
  let script = fails;
  const { naptr: lookup } = await client([(query) => script(query), outside]);
  await expect(lookup('tree.example')).rejects.toThrow('DNS');
  await lookup('public.example');
  script = knows;
  expect((await lookup('tree.example')).records).toEqual([RIGHT]);
});

test('a question is sent again, and in the end given up', async () => {
  const { naptr: lookup, asked, clock } = await client(() => {});
  const failed = expect(lookup('tree.example')).rejects.toThrow('silent');
  await clock.advance(2999);
  await vi.waitUntil(() => asked.length === 4, { interval: 5 });
  await clock.advance(1);
  await failed;
});

test('closing ends a lookup', async () => {
  const { naptr: lookup, close, clock } = await client(() => {});
  const failed = expect(lookup('tree.example')).rejects.toThrow();
  await close();
  await failed;
  expect(clock.pending).toBe(0);
});

test("a URL's host is kept for its TTL and outlives DNS, even if AAAA is never answered", async () => {
  let dark = false;
  const address = { type: 'A', name: 'host.example', ttl: 3, data: '127.0.0.1' };
  const script = (query) => (dark || query.questions[0].type !== 'A' ? undefined : dnsReply(query, [address]));
  const { send, asked, clock } = await client(script, hastyClock());
  const server = await httpServer((response) => response.writeHead(503, { connection: 'close' }).end());
  const reach = () => expect(send(server.url.replace('127.0.0.1', 'host.example'))).rejects.toThrow('503');
  const lookups = () => asked.filter(({ type }) => type === 'A').length;
  await reach();
  const before = lookups();
  await reach();
  expect(lookups()).toBe(before);
  dark = true;
  clock.ahead = 3000;
  await reach();
  await expect.poll(lookups).toBeGreaterThan(before);
  expect(server.requests[2].headers.host).toMatch(/^host\.example:/);
});

test('a host without an address is unreachable', async () => {
  const { send } = await network();
  await expect(send('http://missing.example/')).rejects.toMatchObject({
    message: 'its host has no address',
    replied: false,
  });
});

test('the hosts file has aliases, comments and any letter case', () => {
  const text = '192.0.2.1\tone.example Two.example # three.example\r\n#192.0.2.2 two.example\n2001:db8::1 two.example';
  expect(inHostsFile(text, 'two.example')).toEqual(['192.0.2.1', '2001:db8::1']);
  expect(inHostsFile(text, 'three.example')).toEqual([]);
});

test('a DNS server is an address, with or without a port', () => {
  expect(['192.0.2.1', '192.0.2.1:54', '2001:db8::1', '[2001:db8::1]:54'].map(toDnsServer)).toEqual([
    { address: '192.0.2.1', port: 53 },
    { address: '192.0.2.1', port: 54 },
    { address: '2001:db8::1', port: 53 },
    { address: '2001:db8::1', port: 54 },
  ]);
  expect(() => toDnsServer('dns.example:53')).toThrow('address:port');
});
