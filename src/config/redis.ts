/** The forms of `cache.redis`. No message here repeats the value, which may hold a password. */
import { z } from 'zod';
import { closedObject, isObject } from '../input/objects.js';
import { listOf } from '../input/values.js';
import { endpoint, flag, path } from './values.js';

const DEFAULT_PORT = 6379;

/** A password or token. Its error messages do not quote it. */
export const secret = z.string({ error: 'expected a text' }).min(1, 'is empty');

const url = z
  .string({ error: 'expected a URL' })
  .meta({ what: 'a redis or rediss URL' })
  .transform((text, context) => {
    const parsed = URL.canParse(text) ? new URL(text) : undefined;
    const decoded = parsed && [parsed.username, parsed.password].map(percentDecode);
    if (
      !parsed?.hostname ||
      !/^rediss?:$/.test(parsed.protocol) ||
      !/^\/?\d*$/.test(parsed.pathname + parsed.search + parsed.hash) ||
      !decoded ||
      decoded.includes(undefined)
    ) {
      const message =
        'expected redis://[user:password@]host[:port][/database], or rediss:// for TLS; percent-encode special characters in the password';
      context.addIssue({ code: 'custom', message });
      return z.NEVER;
    }
    const server = {
      host: parsed.hostname.replace(/^\[|\]$/g, ''),
      port: Number(parsed.port || DEFAULT_PORT),
      db: Number(parsed.pathname.slice(1)),
    };
    return {
      server,
      username: decoded[0] || undefined,
      password: decoded[1] || undefined,
      secure: parsed.protocol === 'rediss:',
    };
  });

function percentDecode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** Checked before `endpoint` sees it, whose error message would quote a URL pasted here by mistake. */
const address = z
  .custom((input) => !String(input).includes('@'), 'expected host:port; a password has a key of its own')
  .pipe(endpoint);

const tlsFiles = closedObject({
  ca: path.optional().describe("A PEM file of the authorities to trust for Redis. Without it, Node's."),
  cert: path.optional().describe('A PEM file with the certificate chain that we show to Redis.'),
  key: path.optional().describe('A PEM file with the private key of `cert`.'),
});

const redisKeys = closedObject({
  url: url.optional().describe('One server. `cache.redis` may also be this URL alone.'),
  cluster: listOf(address, { filled: true }).optional().describe('Some nodes of a Cluster, as host:port.'),
  sentinels: listOf(address, { filled: true }).optional().describe('The sentinels, as host:port.'),
  name: z.string().min(1).optional().describe('What the sentinels call the master.'),
  username: secret.optional().describe('An ACL user.'),
  password: secret.optional().describe("That user's password, or the server's."),
  sentinelUsername: secret.optional().describe('An ACL user of the sentinels.'),
  sentinelPassword: secret.optional().describe("That user's password, or the sentinels'."),
  tls: z
    .preprocess(
      (input) =>
        isObject(input) ? input : flag.safeParse(input).data === undefined ? input : flag.parse(input) ? {} : undefined,
      tlsFiles.optional(),
    )
    .optional()
    .describe('`true` for TLS to servers and sentinels, or the files for it.'),
});

export const redisSchema = z
  .preprocess((input) => (isObject(input) ? input : { url: input }), redisKeys)
  .transform(({ url, ...rest }, context) => {
    const refuse = (message: string): void => context.addIssue({ code: 'custom', message });
    if ([url, rest.cluster, rest.sentinels].filter(Boolean).length !== 1)
      refuse('give exactly one of url, cluster and sentinels');
    if ((rest.sentinels === undefined) !== (rest.name === undefined))
      refuse('sentinels and name go together; give both');
    return {
      ...rest,
      server: url?.server,
      username: rest.username ?? url?.username,
      password: rest.password ?? url?.password,
      tls: rest.tls ?? (url?.secure ? {} : undefined),
    };
  });
