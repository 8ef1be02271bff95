/** The `sync` section, and the files that it names. */
import { X509Certificate } from 'node:crypto';
import { resolve } from 'node:path';
import { z } from 'zod';
import { checkCrs, type FeatureGeometry, geometryOf } from '../coverage/files/geojson/geometry.js';
import { closedObject, isObject } from '../input/objects.js';
import { expected, InputError } from '../input/problems.js';
import { readTextFile } from '../input/text-file.js';
import { listOf, serverName, serviceUrn, textThat } from '../input/values.js';
import { isHttpUrl } from '../lost/names.js';
import type { KeyPath, Problems } from './problems.js';
import { secret } from './redis.js';
import { readTls } from './tls.js';
import { duration, path, size } from './values.js';

/** Below this, an RSA key is within reach of being broken. */
const MIN_RSA_BITS = 2048;

const lowerCase = (text: string): string => text.toLowerCase();

/** The URL is shown in the admin interface, so it may hold no password. */
const peerUrl = z.string({ error: 'expected an https URL' }).refine((text) => {
  const url = isHttpUrl(text) ? new URL(text) : undefined;
  return url?.protocol === 'https:' && url.username + url.password === '';
}, 'expected an https URL without a user or password; LoST-Sync runs over TLS only');

const peer = closedObject({
  name: textThat('up to 64 letters, digits and . _ : -', (text) => /^[\w.:-]{1,64}$/.test(text))
    .optional()
    .describe("What traces, metrics and the log call the peer. Default: its URL's host, or else its first source."),
  url: peerUrl.optional().describe("The peer's LoST port, which we pull from and push to. Without it, it calls us."),
  cert: path
    .optional()
    .describe('A PEM file with the very certificate that the peer shows as a client, so no authority need be trusted.'),
  token: secret
    .regex(/^[!-~]*$/, 'must be printable ASCII without spaces, to fit into a header')
    .optional()
    .describe('A bearer token that each side shows the other, in the place of `cert`. Make it long and random.'),
  sources: listOf(serverName.transform(lowerCase), {})
    .prefault([])
    .describe('The sources whose records the peer may add, change and delete. Empty: it can only read.'),
  services: listOf(serviceUrn.transform(lowerCase), { filled: true })
    .optional()
    .describe('Narrows `sources` to these services and those under them. Default: every service.'),
  region: path
    .optional()
    .describe('Narrows `sources` to boundaries within the polygons of this GeoJSON file. Default: every place.'),
}).refine(({ cert, token }) => cert !== undefined || token !== undefined, 'needs a cert or a token to be known by');

export const syncSchema = closedObject({
  peers: listOf(peer, {})
    .prefault([])
    .describe('The guides and trees that we exchange records with. Without one, sync is off.'),
  interval: duration('100ms', '24h')
    .prefault('5m')
    .describe(
      'How often each peer is pulled; every twelfth pull is in full. Changes are pushed, so this is a safety net.',
    ),
  sign: closedObject({
    cert: path.describe('A PEM file with the certificate that peers list in their `signers`.'),
    key: path.describe('A PEM file with its RSA or ECDSA private key, without a passphrase.'),
  })
    .optional()
    .describe('Signs our records, so that no guide that passes them on can change them.'),
  signers: z
    .record(z.string(), path, { error: ({ input }) => expected('sources, each with a certificate file', input) })
    .prefault({})
    .describe('Sources whose records and deletions must be signed, each with the PEM certificate of its key.'),
  maxBytes: size('1KB', '256MB')
    .prefault('64MB')
    .describe("The largest message from a peer. A full pull brings all of the peer's records in one."),
  timeout: duration('100ms', '1h')
    .prefault('2m')
    .describe("The time for a message to arrive, and again to be checked. A country's signatures take a part of it."),
});

type SyncConfig = z.output<typeof syncSchema>;

/** With PEM texts and polygons in the place of paths. */
export interface SyncFiles {
  readonly peers: readonly (Omit<SyncConfig['peers'][number], 'region'> & {
    readonly name: string;
    /** Whether `name` is from the peer's `name` or `url`, and not derived from its sources or position. */
    readonly isNamed: boolean;
    readonly region?: FeatureGeometry['polygons'];
  })[];
  readonly signers: ReadonlyMap<string, string>;
  readonly sign?: { readonly cert: string; readonly key: string };
}

export function hasPeers(config: unknown): boolean {
  return isObject(config) && isObject(config.sync) && [config.sync.peers ?? []].flat().length > 0;
}

/** Reads the certificates and regions that the section names, and checks its peers. Undefined if there is no peer. */
export async function readSync(
  config: { readonly sync: SyncConfig; readonly tls?: object; readonly stateDir?: string },
  directory: string,
  problems: Problems,
): Promise<SyncFiles | undefined> {
  const { sync } = config;
  const certificate = async (file: string, at: KeyPath): Promise<string | undefined> =>
    (await readTls({ ca: resolve(directory, file) }, at.slice(0, -1), problems, String(at.at(-1)))).ca;

  const peers: SyncFiles['peers'][number][] = [];
  for (const [i, entry] of sync.peers.entries()) {
    const at = ['sync', 'peers', i];
    const { url, token, sources } = entry;
    const cert = entry.cert && (await certificate(entry.cert, [...at, 'cert']));
    const file = entry.region && resolve(directory, entry.region);
    const region = file ? await problems.reading([...at, 'region'], file, () => readRegion(file)) : undefined;
    const defaultName = url ? new URL(url).host : (sources.at(0) ?? `peer-${i + 1}`);
    const isTaken = (name: string): boolean => peers.some((other) => other.name === name);
    const name = entry.name ?? (isTaken(defaultName) ? `${defaultName}-${i + 1}` : defaultName);
    if (isTaken(name)) problems.at([...at, 'name'], 'is also that of an earlier peer');
    if (
      (cert ?? token) &&
      peers.some((other) => other.token === token && fingerprintOf(other.cert) === fingerprintOf(cert))
    )
      problems.at(at, 'has the cert or token of an earlier peer, so the two could not be told apart');
    if (!url && !config.tls) problems.at(at, 'has no url, and without `tls` it cannot call us');
    peers.push({ ...entry, name, isNamed: (entry.name ?? url) !== undefined, cert, region });
  }

  const signers = new Map<string, string>();
  for (const [source, file] of Object.entries(sync.signers)) {
    const at = ['sync', 'signers', source];
    const cert = await certificate(file, at);
    if (cert) checkSigningKey(cert, at, problems);
    if (signers.has(source.toLowerCase())) problems.at(at, 'is listed twice; names compare without case');
    // A misspelt name here would leave the real source unguarded.
    if (peers.length > 0 && !peers.some(({ sources }) => sources.includes(source.toLowerCase())))
      problems.warn(problems.placeOf(at), "is in no peer's sources, so it guards nothing");
    if (!serverName.safeParse(source).success) problems.at(at, "is not a server's name");
    signers.set(source.toLowerCase(), cert ?? '');
  }

  const files = sync.sign && { cert: resolve(directory, sync.sign.cert), key: resolve(directory, sync.sign.key) };
  const { cert, key } = await readTls(files ?? {}, ['sync', 'sign'], problems);
  if (cert) checkSigningKey(cert, ['sync', 'sign', 'cert'], problems);
  if (peers.length === 0) return undefined;
  if (!config.stateDir)
    problems.warn(problems.placeOf(['sync']), 'without stateDir, a restart forgets all learned records and deletions');
  return { peers, signers, sign: cert && key ? { cert, key } : undefined };
}

/** The fingerprint of the first certificate. */
function fingerprintOf(pem: string | undefined): string | undefined {
  return pem && new X509Certificate(pem).fingerprint256;
}

function checkSigningKey(pem: string, at: KeyPath, problems: Problems): void {
  const { asymmetricKeyType: type, asymmetricKeyDetails: details } = new X509Certificate(pem).publicKey;
  if (type === 'ec' || (type === 'rsa' && (details?.modulusLength ?? 0) >= MIN_RSA_BITS)) return;
  problems.at(at, `expected a certificate with an ECDSA key, or an RSA key of ${MIN_RSA_BITS} bits or more`);
}

async function readRegion(file: string): Promise<FeatureGeometry['polygons']> {
  const { text } = await readTextFile(file);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw new InputError('is not JSON');
  }
  if (!isObject(document)) throw new InputError(expected('GeoJSON', document));
  checkCrs(document);
  const features: unknown[] = Array.isArray(document.features) ? document.features : [document];
  const geometries = features.map((item) => (isObject(item) && 'geometry' in item ? item.geometry : item));
  const polygons = geometries.flatMap((geometry) => geometryOf(geometry).polygons);
  if (polygons.length === 0) throw new InputError('has no polygon');
  return polygons;
}
