/** The forms of `servers`, and TLS towards upstream. */
import { z } from 'zod';
import { closedObject, isObject } from '../input/objects.js';
import { expected } from '../input/problems.js';
import { listOf, serverName, textThat } from '../input/values.js';
import { isCipherList } from './tls.js';
import { path, url } from './values.js';

export const ciphers = textThat('a list of ciphers that OpenSSL knows, separated by colons', isCipherList);

/** `whom` and `otherwise` complete the keys' descriptions. */
function clientTls(whom: string, otherwise: string) {
  return closedObject({
    ca: path.optional().describe(`A PEM file of the authorities to trust for ${whom}. Without it, ${otherwise}.`),
    cert: path.optional().describe(`A PEM file with the certificate chain that we show to ${whom}.`),
    key: path.optional().describe('A PEM file with the private key of `cert`, without a passphrase.'),
    ciphers: ciphers.optional().describe(`The ciphers to offer, in OpenSSL's notation. Without it, ${otherwise}.`),
  });
}

export const tlsSchema = clientTls('upstream servers', "Node's");

const urls = listOf(url, { filled: true });

const serverKeys = closedObject({
  urls: urls.optional().describe('Its URLs in order of preference. Without them, it is found by DNS.'),
  tls: clientTls('this server', 'those of `upstream.tls`')
    .optional()
    .describe('TLS towards this server. What is not given here is taken from `upstream.tls`.'),
})
  .refine((server) => server.urls || server.tls, 'is empty; give urls, tls or both')
  .refine((server) => !server.tls || !server.urls || server.urls.some((one) => /^https:/i.test(one)), {
    path: ['tls'],
    error: 'would not be used, since no URL of this server is https',
  });

type Server = z.output<typeof serverKeys>;

/** A union would report the problems of both forms. `keysOr` tells the generator of the reference what they are. */
const server = z
  .unknown()
  .transform((input, context): Server => {
    const parsed = isObject(input) ? serverKeys.safeParse(input) : urls.safeParse(input);
    for (const issue of parsed.error?.issues ?? []) context.addIssue({ ...issue });
    return Array.isArray(parsed.data) ? { urls: parsed.data } : (parsed.data ?? {});
  })
  .meta({ keysOr: [serverKeys, urls] });

/** By names in lower case. */
export const serversSchema = z
  .record(z.string(), server, { error: ({ input }) => expected('names of servers, each with its URLs', input) })
  .transform((input, context) => {
    const servers: Record<string, Server> = {};
    for (const [name, one] of Object.entries(input)) {
      const refuse = (message: string) => context.addIssue({ code: 'custom', message, path: [name] });
      const parsed = serverName.safeParse(name);
      if (!parsed.success) refuse(parsed.error.issues[0].message);
      else if (parsed.data.toLowerCase() in servers) refuse('is listed twice; names compare without case');
      else servers[parsed.data.toLowerCase()] = one;
    }
    return servers;
  });

/** Of the servers that are not looked up in DNS. */
export function urlsByServer(servers: Readonly<Record<string, Server>>): Record<string, readonly string[]> {
  return Object.fromEntries(Object.entries(servers).flatMap(([name, { urls }]) => (urls ? [[name, urls]] : [])));
}
