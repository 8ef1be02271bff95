/** A load test from its options to its verdict, for the command and the library alike. */
import { createClient, TIMEOUT_MS } from '../../client/client.js';
import { SOS } from '../../client/queries.js';
import { reach } from '../../client/reach.js';
import type { CoverageTable } from '../../coverage/table/table.js';
import { seeded } from '../random.js';
import { areaOfBox, areaOfRecords, readTargetArea } from '../target-area.js';
import { type Caller, drawCallers } from './callers.js';
import { checkBenchOptions } from './check-options.js';
import { endsOf } from './loops.js';
import { CarrierMix } from './mix.js';
import { readCallers } from './replay.js';
import { runLoad } from './run.js';
import { readTruth } from './truth.js';
import type { BenchOptions, BenchReport, BenchResults } from './types.js';

const DURATION_MS = 10_000;
/** Keeps one core of a server busy across a local network. */
const CLOSED_CONNECTIONS = 32;
/** They are opened only as needed. This many carry 500 queries a second of which each takes two seconds. */
const OPEN_CONNECTIONS = 1000;

/** The options name no ground to draw callers on. */
export class NoCallersError extends TypeError {}

/** Rejects with a TypeError, a ConfigError, or a NoAnswerError if the server cannot be reached at all. */
export async function benchServer(url: string, options: BenchOptions): Promise<BenchReport> {
  checkBenchOptions(options);
  const { rate, warmUp, signal, onQuery, onProgress, service = SOS, timeout = TIMEOUT_MS } = options;
  const { connections = rate ? OPEN_CONNECTIONS : CLOSED_CONNECTIONS } = options;
  const client = createClient(url, options);
  const truth = options.truth && (await readTruth(options.truth, { onProgress }));
  try {
    const { callersFor, rows } = await callersOf(options, truth);
    await reach(client);
    const common = { service, timeout, connections, signal };
    if (warmUp) {
      // A ramp from 0 has no first rate to hold, so its warm-up is the whole ramp.
      const steady = rate && (endsOf(rate)[0] || rate);
      const load = { ...common, nextCaller: callersFor('warm-up'), rate: steady, duration: warmUp, count: Infinity };
      await runLoad(client, { ...load, onProgress: ({ part }) => onProgress?.({ doing: 'warming up', part }) });
    }
    const count = options.duration ? Infinity : (rows ?? Infinity);
    const duration = options.duration ?? (rows ? Infinity : DURATION_MS);
    const nextCaller = callersFor('callers');
    const results = await runLoad(client, { ...common, nextCaller, rate, duration, count, truth, onQuery, onProgress });
    const failures = failuresOf(results, options);
    return { ok: failures.length === 0, failures, ...results };
  } finally {
    await Promise.all([client.close(), truth?.close()]);
  }
}

/** Each purpose has its own callers, so that those of the run are the same with a warm-up and without. */
async function callersOf(
  { replay, bbox, region, seed = 1, radius, mix }: BenchOptions,
  truth: CoverageTable | undefined,
): Promise<{ callersFor(purpose: string): () => Caller; rows?: number }> {
  if (replay) {
    const callers = await readCallers(replay);
    const callersFor = (): (() => Caller) => {
      let next = 0;
      return () => callers[next++ % callers.length];
    };
    return { callersFor, rows: callers.length };
  }
  const records = truth?.records ?? [];
  const target = bbox ? areaOfBox(bbox) : region ? await readTargetArea(region) : areaOfRecords(records);
  if (target.pieces.length === 0) {
    throw new NoCallersError('say where callers are, with bbox, region, replay, or a truth that has areas');
  }
  const carrier = mix && new CarrierMix(target, records, seeded(seed, 'network'));
  return {
    callersFor: (purpose) =>
      carrier ? carrier.callers(seeded(seed, purpose)) : drawCallers(target, seeded(seed, purpose), radius),
  };
}

function failuresOf(results: BenchResults, { maxP99 = Infinity, maxErrors = 1 }: BenchOptions): string[] {
  const { answers, routes, score, latencyMs, errorShare } = results;
  const failures: string[] = [];
  if (Object.keys(answers).length === 0) failures.push('no query was answered');
  else if (routes?.judged === 0 && score.guessed === 0) failures.push('no answer was a route that --truth could judge');
  if (routes?.wrong) failures.push(`${routes.wrong.toLocaleString('en')} wrong route${routes.wrong > 1 ? 's' : ''}`);
  if (errorShare > maxErrors) failures.push(`errors are over ${Number((100 * maxErrors).toPrecision(6))}%`);
  if (latencyMs.p99 > maxP99) failures.push(`p99 is over ${maxP99.toLocaleString('en')} ms`);
  return failures;
}
