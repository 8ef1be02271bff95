import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { configSchema, entrySchema } from '../../src/config/schema.js';
import { formOf } from '../../src/tools/reference/form.js';
import { LEAST, problemsOf } from './folder.js';

const configWith = async (keys) => (await settingsFrom({ ...LEAST, ...keys })).config;

test('a name and one record are enough', async () => {
  expect(await configWith({})).toMatchObject({
    listen: { host: '127.0.0.1', port: 8080 },
    admin: { listen: { host: '127.0.0.1', port: 8081 } },
    fallback: [],
    servers: {},
    dns: { servers: [] },
    upstream: { timeout: 2000, allow: [], tls: {} },
    cache: {
      mode: 'cache-first',
      maxMemory: 268_435_456,
      maxTtl: 86_400_000,
      negativeTtl: 30_000,
      maxStale: 604_800_000,
      staleAfter: 400,
      audit: 0.01,
    },
    limits: { inFlight: 1000, requestBytes: 1_048_576, responseBytes: 33_554_432 },
    log: { level: 'info', queries: true },
  });
});

test('values leave in one form', async () => {
  const config = await configWith({
    listen: '[::]:0',
    servers: { 'Tree.Example': 'https://192.0.2.1/lost' },
    dns: { servers: ['192.0.2.53', '2001:db8::53', '[2001:db8::53]:5353'] },
    upstream: { timeout: '1.5s', allow: ['127.0.0.1', 'fe80::/10'] },
    cache: { maxMemory: '1.5 GiB', maxStale: 0, audit: 1e-7, areaServices: ['URN:Service:SOS'] },
  });
  expect(config).toMatchObject({
    listen: { host: '::', port: 0 },
    servers: { 'tree.example': { urls: ['https://192.0.2.1/lost'] } },
    dns: { servers: ['192.0.2.53:53', '[2001:db8::53]:53', '[2001:db8::53]:5353'] },
    upstream: { timeout: 1500, allow: ['127.0.0.1/32', 'fe80::/10'] },
    cache: { maxMemory: 1.5 * 2 ** 30, maxStale: 0, audit: 1e-7, areaServices: ['urn:service:sos'] },
  });
});

test.each([
  ['upstream.timout: unknown key; did you mean "timeout"?', { upstream: { timout: '1s' } }],
  ['log.colour: unknown key; the keys here are level, queries', { log: { colour: true } }],
  ['name: expected a DNS name', { name: undefined }],
  ['name: expected a DNS name', { name: 'localhost' }],
  ['listen: expected an address and a port', { listen: 8080 }],
  ['listen: expected an address and a port', { listen: '127.0.0.1:70000' }],
  ['listen: port 8081 is also that of admin.listen', { listen: '0.0.0.0:8081' }],
  ['listen: port 8080 is also that of admin.listen', { admin: { listen: '0.0.0.0:8080', token: 'x'.repeat(32) } }],
  ['admin.token: is required', { admin: { listen: '0.0.0.0:8081' } }],
  ['admin.listen: expected an address', { admin: { listen: 'here' } }],
  ['upstream.timeout: expected a duration', { upstream: { timeout: 2000 } }],
  ['upstream.timeout: expected a duration', { upstream: { timeout: '2m' } }],
  ['upstream.allow[0]: expected a network', { upstream: { allow: ['010.0.0.0/8'] } }],
  ['dns.servers[0]: expected an IP address', { dns: { servers: ['ns.example:53'] } }],
  ['servers.a.example[0]: expected an https or http URL', { servers: { 'a.example': ['a.example/lost'] } }],
  ['servers.a.example: is empty', { servers: { 'a.example': [] } }],
  ['servers.a.example: is empty; give urls', { servers: { 'a.example': {} } }],
  ['servers.a.example.url: ', { servers: { 'a.example': { url: 'https://a.example', tls: {} } } }],
  ['servers.a.example.tls: would not be used', { servers: { 'a.example': { urls: 'http://a.example', tls: {} } } }],
  ['servers.a.example.tls.ca: ', { servers: { 'a.example': { tls: { ca: 'missing.pem' } } } }],
  [
    'servers.A.example: is listed twice',
    { servers: { 'a.example': 'http://a.example', 'A.example': 'http://b.example' } },
  ],
  ['cache: expected keys and values', { cache: 'on' }],
  ['cache.maxMemory: expected a size', { cache: { maxMemory: 256 } }],
  ['cache.audit: expected a number from 0 to 1', { cache: { audit: 5 } }],
  ['limits.inFlight: expected a whole number', { limits: { inFlight: 0 } }],
  ['coverage: is empty', { coverage: [] }],
  ['coverage: is empty', { coverage: undefined }],
  ['coverage[0]: has neither', { coverage: [{ service: 'urn:service:sos' }] }],
  ['coverage[0]: has ttl, which only a record with a uri', { coverage: [{ server: 'a.example', ttl: '1h' }] }],
  ['coverage[0].service: expected a service URN', { coverage: [{ server: 'a.example', service: null }] }],
  ['coverage[0].civic: the address is empty', { coverage: [{ server: 'a.example', civic: {} }] }],
  [
    'coverage[0].civic.A1: expected some text',
    { coverage: [{ server: 'a.example', civic: { country: 'AT', A1: '' } }] },
  ],
  [
    'coverage[0].civic.contry: unknown key; did you mean "country"?',
    { coverage: [{ server: 'a.example', civic: { contry: 'AT' } }] },
  ],
  ['fallback[0]: a fallback record needs a uri', { fallback: [{ server: 'a.example' }] }],
])('%s', async (problem, keys) => {
  expect(await problemsOf(configWith(keys))).toEqual([expect.stringContaining(problem)]);
});

test('every key is described in the schema and named in the docs', () => {
  // The keys of a record are on a page of their own, without a prefix.
  const keysOf = (form, path) => {
    if (form.item) return keysOf(form.item, path + (form.kind === 'list' ? '[]' : '.NAME'));
    return Object.entries(form.keys ?? {}).flatMap(([key, inner]) => {
      expect(inner.description, key).toBeTruthy();
      const name = path && form.shape !== entrySchema.shape ? `${path}.${key}` : key;
      return [...(inner.keys ? [] : [name]), ...keysOf(inner, name)];
    });
  };
  const docs = ['configuration', 'coverage'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join('');
  const keys = keysOf(formOf(configSchema), '');
  expect(keys).toEqual(expect.arrayContaining(['upstream.tls.ca', 'ttl']));
  expect(keys.filter((key) => !docs.includes(`| \`${key}\``))).toEqual([]);
});
