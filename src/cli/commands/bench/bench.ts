import type { Command } from 'commander';
import { type Client, NoAnswerError, TIMEOUT_MS } from '../../../client/client.js';
import { CoverageTable } from '../../../coverage/table/table.js';
import type { Box } from '../../../location/location.js';
import { type Results, bench as run } from '../../../tools/bench/bench.js';
import { type Caller, drawCallers } from '../../../tools/bench/callers.js';
import { readCallers } from '../../../tools/bench/replay.js';
import { readSources } from '../../../tools/coverage-files.js';
import { seeded } from '../../../tools/random.js';
import { areaOfBox, areaOfRecords, readTargetArea } from '../../../tools/target-area.js';
import { type ConnectionFlags, complain, connect } from '../../connection.js';
import { withProgress } from '../../progress.js';
import { stopSignal } from '../../signals.js';
import { counted, figure, jsonText } from '../../text.js';
import { progressText, resultsText } from './output.js';

const DURATION_MS = 10_000;
/** Keeps one core of a server busy across a local network. */
const CLOSED_CONNECTIONS = 32;
/** They are opened only as needed. This many carry 500 queries a second of which each takes two seconds. */
const OPEN_CONNECTIONS = 1000;
/**
 * Failures of the first test query that do not stop the run: a faulty server has them at times, and some real servers
 * at every `listServices`.
 */
const MAY_PASS = /^(?:HTTP_5|HTTP_400|ETIMEDOUT|ECONNRESET|UNREADABLE)/;

interface Flags extends ConnectionFlags {
  readonly rate?: number;
  readonly duration?: number;
  readonly connections?: number;
  readonly bbox?: Box;
  readonly region?: string;
  readonly radius?: number;
  readonly seed: number;
  readonly replay?: string;
  readonly service: string;
  readonly truth?: readonly string[];
  readonly maxP99?: number;
  readonly json?: boolean;
}

export async function runBench(flags: Flags, command: Command): Promise<void> {
  const { rate, service, timeout = TIMEOUT_MS, truth: files } = flags;
  const { connections = rate ? OPEN_CONNECTIONS : CLOSED_CONNECTIONS } = flags;
  const truth =
    files && new CoverageTable((await withProgress((onProgress) => readSources(files, { onProgress }))).flat());
  const { nextCaller, rows } = await callersOf(flags, truth, command);
  const count = flags.duration ? Infinity : (rows ?? Infinity);
  const duration = flags.duration ?? (rows ? Infinity : DURATION_MS);
  const client = await connect(flags);
  try {
    await reach(client);
    const load = { nextCaller, service, rate, timeout, truth, count, duration, connections, signal: stopSignal() };
    const results = await withProgress((show) =>
      run(client, { ...load, onProgress: (tally, part) => show({ part, doing: progressText(tally, Boolean(truth)) }) }),
    );
    const failures = failuresOf(results, flags);
    const ok = failures.length === 0;
    console.log(flags.json ? jsonText({ ok, failures, ...results }) : resultsText(results, failures));
    if (!ok) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof NoAnswerError)) throw error;
    complain(flags.server, error);
  } finally {
    await Promise.all([client.close(), truth?.close()]);
  }
}

/** Sends one test query, so that a wrong URL or certificate is reported at once rather than counted for ten minutes. */
async function reach(client: Client): Promise<void> {
  await client.ask({ type: 'listServices', path: [] }).catch((error: unknown) => {
    if (!(error instanceof NoAnswerError && MAY_PASS.test(error.code))) throw error;
  });
}

async function callersOf(
  { replay, bbox, region, seed, radius }: Flags,
  truth: CoverageTable | undefined,
  command: Command,
): Promise<{ nextCaller: () => Caller; rows?: number }> {
  if (replay) {
    const callers = await readCallers(replay);
    let next = 0;
    return { nextCaller: () => callers[next++ % callers.length], rows: callers.length };
  }
  const target = bbox ? areaOfBox(bbox) : region ? await readTargetArea(region) : areaOfRecords(truth?.records ?? []);
  if (target.pieces.length === 0) {
    command.error('error: say where callers are, with --bbox, --region, --replay, or a --truth that has areas');
  }
  return { nextCaller: drawCallers(target, seeded(seed, 'callers'), radius) };
}

function failuresOf({ answers, routes, latencyMs }: Results, { maxP99 = Infinity }: Flags): string[] {
  const failures: string[] = [];
  if (Object.keys(answers).length === 0) failures.push('no query was answered');
  else if (routes?.judged === 0) failures.push('no answer was a route that --truth could judge');
  if (routes?.wrong) failures.push(counted(routes.wrong, 'wrong route'));
  if (latencyMs.p99 > maxP99) failures.push(`p99 is over ${figure(maxP99)} ms`);
  return failures;
}
