import type { Command } from 'commander';
import { NoAnswerError } from '../../../client/client.js';
import { Region } from '../../../location/region/region.js';
import { type Mend, mendText } from '../../../lost/mends.js';
import type { Answer, Query } from '../../../lost/messages.js';
import { asServerName } from '../../../lost/names.js';
import { write } from '../../../lost/writer.js';
import type { Rule, Step } from '../../../resolver/trace.js';
import { withoutCredentials } from '../../../upstream/attempt.js';
import { type ConnectionFlags, complain, connect } from '../../connection.js';
import { figure, jsonText, type LabelledRow, labelled, printable } from '../../text.js';
import { answerRows } from './answer-text.js';
import { type QuestionFlags, questionOf } from './question.js';
import { resolverOf } from './resolver.js';
import { stepRow } from './trace-text.js';

interface Flags extends QuestionFlags, Partial<ConnectionFlags> {
  readonly config?: string;
  readonly batch?: string;
  readonly rate?: number;
  readonly trace?: boolean;
  readonly json?: boolean;
  readonly xml?: boolean;
}

interface Outcome {
  readonly answer: Answer;
  readonly xml: string | Uint8Array;
  readonly ms: number;
  readonly mends?: readonly Mend[];
  readonly steps: readonly Step[];
  /** One of these two says how it was served. */
  readonly cacheStatus?: string;
  readonly rule?: Rule;
}

export async function runQuery(
  type: Query['type'],
  key: string | undefined,
  flags: Flags,
  command: Command,
): Promise<void> {
  const misuse = (message: string): never => command.error(`error: ${message}`);
  const { config, server } = flags;
  if (!config && !server) misuse('say whom to ask, with --server URL or --config FILE');
  if (flags.batch !== undefined) {
    if (type !== 'findService' || key !== undefined) misuse('--batch asks findService only');
    return (await import('./batch.js')).runBatch(flags.batch, flags);
  }
  if (flags.rate) misuse('--rate goes with --batch');
  const question = await questionOf(type, key, flags, misuse);
  try {
    print(await (server ? askServer(question, { ...flags, server }) : resolveHere(question, `${config}`)), flags);
  } catch (error) {
    if (!(error instanceof NoAnswerError && server)) throw error;
    if (flags.xml && error.body) printXml(error.body);
    complain(server, error);
  }
}

async function askServer(question: Query | Buffer, flags: ConnectionFlags): Promise<Outcome> {
  const client = await connect(flags);
  const started = performance.now();
  const { answer, body, cacheStatus, mends } = await client.ask(question).finally(client.close);
  const ms = Math.round(performance.now() - started);
  const url = withoutCredentials(flags.server);
  const step: Step = { step: 'ask', server: asServerName(url), url, result: 'ok', ms };
  return { answer, xml: body, ms, steps: [step], cacheStatus, mends };
}

async function resolveHere(question: Query | Buffer, file: string): Promise<Outcome> {
  const { resolve, close } = await resolverOf(file);
  try {
    const started = performance.now();
    const { answer, rule, steps } = await resolve(question);
    return { answer, xml: write(answer), ms: Math.round(performance.now() - started), steps: [...steps], rule };
  } finally {
    await close();
  }
}

function print(
  { answer, xml, ms, steps, cacheStatus, rule, mends }: Outcome,
  { json, xml: asXml, trace, server }: Flags,
): void {
  if (answer.type === 'errors') process.exitCode = 1;
  const mendRows = (mends ?? []).map(
    (mend): LabelledRow => ['mended', `${mendText(mend)} (RFC 5222 §${mend.section})`],
  );
  if (asXml) {
    printXml(xml);
    if (mends) console.error(labelled(mendRows));
  } else if (json) console.log(jsonText({ ...answer, ms, cacheStatus, rule, mends, ...(trace && { steps }) }, plain));
  else {
    if (trace) console.log(`${labelled(steps.map(stepRow))}\n`);
    const served = [`in ${figure(ms)} ms`, cacheStatus ?? rule].filter(Boolean).join(', ');
    console.log(labelled([...answerRows(answer), ...mendRows, ['served', served]]));
    if (trace && server) console.error("\nA server's own steps cannot be seen from outside. --config shows them.");
  }
}

/** A file or a pipe gets the bytes unchanged. */
function printXml(xml: string | Uint8Array): void {
  const { stdout } = process;
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has had enough.
    if (error.code === 'EPIPE') return;
    console.error(`cannot write the answer: ${error.message}`);
    process.exitCode = 1;
  });
  stdout.write(stdout.isTTY ? printable(Buffer.from(xml).toString()) : xml);
}

/** A boundary becomes the list of its parts, and a ring a list of [longitude, latitude] as in GeoJSON. */
function plain(key: string, value: unknown): unknown {
  if (value instanceof Region) return value.parts;
  if (key === 'rings' && Array.isArray(value)) {
    return value.map((ring: Float64Array) =>
      Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]),
    );
  }
  return value instanceof Float64Array ? [...value] : value;
}
