/** The `logEvents` section, and the files that it names. */
import { X509Certificate } from 'node:crypto';
import { resolve } from 'node:path';
import { z } from 'zod';
import { closedObject } from '../input/objects.js';
import { listOf, serverName } from '../input/values.js';
import { isHttpUrl } from '../lost/names.js';
import type { Problems } from './problems.js';
import { readTls } from './tls.js';
import { isLoopback, path } from './values.js';

/** The URL is a label in the metrics, which anybody may read, so it may hold no secret. */
const serviceUrl = z
  .string({ error: 'expected an https or http URL' })
  .refine((text) => {
    const url = isHttpUrl(text) && !/\s/.test(text) ? new URL(text) : undefined;
    return url && url.username + url.password + url.search === '';
  }, 'expected an https or http URL without a user, password or query')
  .meta({ what: 'a URL' });

export const logEventsSchema = closedObject({
  urls: listOf(serviceUrl, { filled: true }).describe(
    'The whole URL of each logging service, usually ending in /Logging/v1/LogEvents. Each gets every event.',
  ),
  agencyId: serverName.describe('The domain name by which the emergency network knows your organisation.'),
  sign: closedObject({
    cert: path.describe('A PEM file with the certificate chain that goes into each event, the leaf first.'),
    key: path.describe("A PEM file with the leaf's Ed448 private key, without a passphrase."),
  })
    .optional()
    .describe('Signs each event. Without it, events are unsigned.'),
});

/** Checks the section, and gives the PEM texts of `sign`. */
export async function readLogEvents(
  { urls, sign }: z.output<typeof logEventsSchema>,
  directory: string,
  problems: Problems,
): Promise<{ cert: string; key: string } | undefined> {
  const parsed = urls.map((url) => new URL(url));
  for (const [i, { href, protocol, hostname }] of parsed.entries()) {
    const at = ['logEvents', 'urls', i];
    if (parsed.findIndex((other) => other.href === href) < i) problems.at(at, 'is listed twice');
    if (protocol === 'http:' && !isLoopback({ host: hostname.replace(/^\[|\]$/g, ''), port: 0 }))
      problems.warn(problems.placeOf(at), "is plain HTTP, so callers' locations cross the network unencrypted");
  }

  if (!sign) return undefined;
  const files = { cert: resolve(directory, sign.cert), key: resolve(directory, sign.key) };
  const { cert, key } = await readTls(files, ['logEvents', 'sign'], problems);
  if (!cert || !key) return undefined;
  const type = new X509Certificate(cert).publicKey.asymmetricKeyType;
  if (type !== 'ed448')
    problems.at(['logEvents', 'sign', 'cert'], `expected a certificate with an Ed448 key, but its key is ${type}`);
  return { cert, key };
}
