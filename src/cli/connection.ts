/** Makes a client from the flags that all tools share, and turns its failures into advice. */

import { type Client, createClient, type NoAnswerError } from '../client/client.js';
import { ConfigError, Problems } from '../config/problems.js';
import { readTls, type Tls } from '../config/tls.js';
import { withoutCredentials } from '../upstream/attempt.js';
import { printable } from './text.js';

export interface ConnectionFlags {
  readonly server: string;
  readonly timeout?: number;
  readonly keepAlive?: boolean;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/ECONNREFUSED/, 'Is the server running, and on this port?'],
  [/ETIMEDOUT/, 'A longer --timeout waits for more.'],
  [
    /ALERT_.*(?:CERTIFICATE|UNKNOWN_CA|HANDSHAKE)/,
    'It may want a client certificate that it trusts: --cert and --key.',
  ],
  [/SELF_SIGNED|UNABLE_TO_/, 'Name the authority of its certificate with --ca.'],
  [/ALTNAME/, 'Its certificate is for another host than the one in the URL.'],
  [/EPROTO|WRONG_VERSION/, 'Does it speak plain HTTP on this port?'],
  [/ECONNRESET/, 'It may want https, or a client certificate.'],
  [/HTTP_40[45]|UNREADABLE/, 'Is this the URL of its LoST service?'],
];

export async function connect({ server, timeout, keepAlive, ca, cert, key }: ConnectionFlags): Promise<Client> {
  return createClient(server, { timeout, keepAlive, tls: await readPemFiles({ ca, cert, key }) });
}

/** Throws a ConfigError. */
export async function readPemFiles(files: Tls): Promise<Tls> {
  const problems = new Problems(() => undefined);
  const tls = await readTls(files, [], problems);
  if (problems.any) throw new ConfigError(problems.errors.map(({ cause }) => cause));
  return tls;
}

export function complain(server: string, { code, message }: Pick<NoAnswerError, 'code' | 'message'>): void {
  const advice = ADVICE.find(([codes]) => codes.test(code))?.[1];
  console.error(printable(`${withoutCredentials(server)}: ${message}.${advice ? ` ${advice}` : ''}`));
  process.exitCode = 1;
}
