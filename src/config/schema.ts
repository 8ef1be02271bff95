/** Every key of the configuration, with its default, its unit and the reason for them. */

import { z } from 'zod';
import { FILE_OPTIONS } from '../coverage/files/options.js';
import { ENTRY_FIELDS } from '../coverage/records/fields.js';
import { closedObject, isObject } from '../input/objects.js';
import { listOf, oneOf, serverName, serviceUrn, textThat } from '../input/values.js';
import { EMERGENCY_SERVICES } from '../lost/services.js';
import { divertSchema } from './divert.js';
import { logEventsSchema } from './log-events.js';
import { prefillSchema } from './prefill.js';
import { redisSchema, secret } from './redis.js';
import { ciphers, serversSchema, tlsSchema } from './servers.js';
import { hasPeers, syncSchema } from './sync.js';
import {
  count,
  distanceUpTo,
  dnsServer,
  duration,
  endpoint,
  flag,
  isLoopback,
  network,
  path,
  share,
  size,
} from './values.js';

/** No call waits longer for a route, so a higher value is a mistake of unit. */
const LONGEST_WAIT = '60s';
/** The limit of every cache lifetime. Borders change more often than this. */
const LONGEST_LIFETIME = '365d';

/** A section may be left out, or be left empty by commenting out its keys. */
function section<T extends z.ZodType>(schema: T) {
  return z.preprocess((input) => input ?? {}, schema).prefault({});
}

export const entrySchema = closedObject({
  file: path
    .optional()
    .describe("A file of records, a folder of them or a pattern. A record's keys here are their defaults."),
  ...FILE_OPTIONS,
  ...ENTRY_FIELDS,
});

/** The host goes into the console's Content-Security-Policy, which takes neither a template nor an IPv6 address. */
const TILE_URL = /^https?:\/\/[a-z0-9.-]+(?::\d+)?\/(?:[^\s{}]|\{(?:[zxy]|-y)\})+$/;

const admin = closedObject({
  listen: endpoint
    .prefault('127.0.0.1:8081')
    .describe('Where the admin interface listens. Off loopback it needs a token.'),
  token: secret
    .regex(/^[!-~]*$/, 'must be printable ASCII without spaces, to fit into a header')
    .optional()
    .describe('The bearer token for all admin routes but health and metrics. Make it long and random.'),
  tiles: textThat(
    'a URL with {z}, {x} and {y} in its path, such as https://tiles.example/{z}/{x}/{y}.png',
    (text) => TILE_URL.test(text) && URL.canParse(text) && ['{z}', '{x}', 'y}'].every((part) => text.includes(part)),
  )
    .optional()
    .describe('Map tiles for the console. Without it, the ground is country outlines.'),
}).refine(({ listen, token }) => token !== undefined || isLoopback(listen), {
  path: ['token'],
  error: 'is required, since admin.listen is not on loopback',
});

const serverTls = closedObject({
  cert: path.describe('A PEM file with the certificate chain that we show to clients.'),
  key: path.describe('A PEM file with the private key of `cert`, without a passphrase.'),
  clientCa: path
    .optional()
    .describe('A PEM file of authorities. Every client must then show a certificate from one of them.'),
  ciphers: ciphers
    .optional()
    .describe("The ciphers to accept, in OpenSSL's notation, TLS 1.3's among them. Without it, Node's."),
});

const dns = closedObject({
  servers: listOf(dnsServer, {})
    .prefault([])
    .describe("DNS resolvers as address:port; the port defaults to 53. Empty: the system's."),
});

const upstream = closedObject({
  timeout: duration('1ms', LONGEST_WAIT)
    .prefault('2s')
    .describe("One deadline for a query's DNS, TLS and every hop. Half the time after which Kamailio gives up."),
  allow: listOf(network, {})
    .prefault([])
    .describe(
      'Loopback, link-local and unspecified addresses that URLs from DNS or redirects may reach. Others write those URLs.',
    ),
  tls: section(tlsSchema).describe('TLS towards upstream servers.'),
});

const lastResort = closedObject({
  noCache: flag
    .prefault(false)
    .describe(
      'Keeps the boundaries of `NO-CACHE` answers, for outages only. Without it, such a server leaves no route.',
    ),
  within: distanceUpTo('25km')
    .prefault('0')
    .describe(
      "In an outage, gives the route of the nearest earlier caller within this distance. It stores callers' cells. 0 is off.",
    ),
});

const cache = closedObject({
  mode: oneOf('cache-first', 'upstream-first')
    .prefault('cache-first')
    .describe('`upstream-first` asks upstream every time, and answers from the cache only when that fails.'),
  maxMemory: size('64KB', '1024GB')
    .prefault('256MB')
    .describe('Memory for answers and boundaries. The least recently used give way.'),
  maxTtl: duration('0', LONGEST_LIFETIME)
    .prefault('24h')
    .describe('The longest that an answer stays fresh, even with NO-EXPIRATION, so that a moved border is noticed.'),
  negativeTtl: duration('0', LONGEST_LIFETIME)
    .prefault('30s')
    .describe('How long a notFound is kept: enough for the retries of one call, and soon over once a gap is mended.'),
  maxStale: duration('0', LONGEST_LIFETIME)
    .prefault('7d')
    .describe('How long past its expiry an answer may stand in for a failing server. A week outlasts most outages.'),
  staleAfter: duration('0', LONGEST_WAIT)
    .prefault('400ms')
    .describe('How long upstream is awaited when a stale answer is at hand. A sound server answers sooner.'),
  audit: share
    .prefault(0.01)
    .describe('The share of hits that are asked again in the background, to catch wrong boundaries at little load.'),
  areaServices: listOf(
    serviceUrn.transform((service) => service.toLowerCase()),
    {},
  )
    .prefault([...EMERGENCY_SERVICES])
    .describe('Services, with those under them, that have one answer for each place. Only they are cached by area.'),
  lastResort: section(lastResort).describe('Further routes for when upstream fails.'),
  prefill: prefillSchema.optional().describe('Places to ask about before anybody calls, and again in every round.'),
  redis: redisSchema.optional().describe('The Redis that a fleet shares. Without it, nothing connects.'),
  prefix: textThat('letters, digits and . _ : -', (text) => /^[\w.:-]{1,64}$/.test(text))
    .prefault('lost')
    .describe('The start of our keys in Redis, so that fleets can share one.'),
  secret: secret
    .optional()
    .describe('Keys the hash of stored questions, so that nobody can test a guessed address. The same on all nodes.'),
});

const limits = closedObject({
  connections: count(1, 1_000_000)
    .prefault(4096)
    .describe('Open connections on the LoST port. At the limit, the one idle for longest makes room.'),
  inFlight: count(1, 1_000_000)
    .prefault(1000)
    .describe('Queries upstream at once, which bounds the sockets and memory that a silent server can take.'),
  requestBytes: size('1KB', '256MB').prefault('1MB').describe('The largest request. Real ones are a few kilobytes.'),
  responseBytes: size('1KB', '256MB')
    .prefault('32MB')
    .describe("The largest answer from upstream. A state's border in full detail takes about one megabyte."),
  recordLoss: share
    .prefault(1)
    .describe('The share of its coverage records that a reload may lose without `force`, as to an export cut short.'),
});

const log = closedObject({
  level: oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent')
    .prefault('info')
    .describe('The least severe lines that are written.'),
  queries: flag.prefault(true).describe('Whether each query gets a line, so that a route can be explained later.'),
  locations: flag
    .prefault(false)
    .describe("Whether that line has the caller's location, and upstream's error messages, which may repeat it."),
});

export const configSchema = closedObject({
  name: serverName.describe(
    'Our name in <via> and in `source`. Loops are found by it, so no upstream server may have it.',
  ),
  listen: endpoint.prefault('127.0.0.1:8080').describe('Where LoST is served. Loopback until opened on purpose.'),
  tls: serverTls.optional().describe('Serves LoST over TLS 1.2 or later, in the place of plain HTTP.'),
  clients: listOf(network, {}).prefault([]).describe('The networks that may ask; others get `forbidden`. Empty: all.'),
  drain: duration('0', '10m')
    .prefault('0')
    .describe('How long to go on accepting after SIGTERM, while a load balancer notices that /readyz fails.'),
  admin: section(admin).describe('The admin interface.'),
  recursion: flag.prefault(true).describe('`false` makes a guide that only redirects, and never asks upstream.'),
  coverage: listOf(entrySchema, {})
    .prefault([])
    .describe('Who answers for which service where: records, and files of records.'),
  fallback: listOf(entrySchema, {})
    .prefault([])
    .describe('Default routes for when no mapping can be had: like `coverage`, but each record has a `uri`.'),
  divert: divertSchema.prefault([]).describe("Sends one PSAP's calls to another for a time, whatever gave the route."),
  servers: section(serversSchema).describe(
    'Servers that are not looked up in DNS, each with its URLs in order of preference, or that have TLS of their own.',
  ),
  dns: section(dns).describe('How servers are found.'),
  upstream: section(upstream).describe('How servers are asked.'),
  cache: section(cache).describe('What is kept of their answers.'),
  sync: section(syncSchema).describe('LoST-Sync (RFC 6739), by which guides learn coverage from each other.'),
  stateDir: path
    .optional()
    .describe(
      "A folder for the cache's snapshot, DNS answers and synced records, so that a restart in an outage still has routes.",
    ),
  limits: section(limits).describe('Bounds on what clients and servers can make us do.'),
  log: section(log).describe('What is logged.'),
  logEvents: logEventsSchema
    .optional()
    .describe("Sends every query and answer, with callers' locations, to NG9-1-1 logging services."),
}).refine((config) => !Array.isArray(config.coverage) || config.coverage.length > 0 || hasPeers(config), {
  path: ['coverage'],
  error: 'is empty, so no call could be routed; give at least one record or file',
  // Also beside other problems, so that one run shows them all.
  when: ({ value }) => isObject(value),
});

/** Durations are milliseconds and sizes are bytes. Once loaded, paths are absolute. */
export type Config = z.output<typeof configSchema>;
