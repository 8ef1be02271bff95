/** One run of load against one server. */

import { type Client, NoAnswerError } from '../../client/client.js';
import { findService } from '../../client/queries.js';
import type { CoverageTable } from '../../coverage/table/table.js';
import { callIdsOf } from '../../lost/call-ids.js';
import type { FindService } from '../../lost/messages.js';
import type { Caller } from './callers.js';
import { closedLoop, type Load, openLoop, type Sender, scheduleOf, stopwatch } from './loops.js';
import { outcomeOfReply, type QueryOutcome, unanswered } from './outcome.js';
import { Tally } from './tally.js';
import { Timeline } from './timeline.js';
import type { BenchOptions, BenchQuery, BenchResults } from './types.js';

/** A thread that waits for less than a tenth of its time keeps answers waiting. */
const BUSY = 0.9;
/** Timers are up to a millisecond or two late on an idle machine. */
const LATE_MS = 5;
/** This machine has run out of ports or file descriptors. */
const EXHAUSTED = ['EADDRNOTAVAIL', 'EADDRINUSE', 'EMFILE', 'ENFILE'];
/** Percentiles take a millisecond to read, which is stolen from the load. */
const PROGRESS_EVERY_MS = 500;

export interface LoadRun extends Load, Pick<BenchOptions, 'rate' | 'onQuery' | 'onProgress'> {
  readonly nextCaller: () => Caller;
  readonly service: string;
  /** The client's timeout, in milliseconds. */
  readonly timeout: number;
  readonly truth?: CoverageTable;
}

export async function runLoad(client: Client, run: LoadRun): Promise<BenchResults> {
  const { rate, timeout, truth, onProgress } = run;
  const [tally, timeline] = [new Tally(), new Timeline()];
  const sender = senderOf(client, run, tally, timeline);

  const [elapsed, before] = [stopwatch(), performance.eventLoopUtilization()];
  const part = (): number => Math.min(1, Math.max(elapsed() / run.duration, tally.queries / run.count));
  const ticker = setInterval(() => onProgress?.({ doing: progressText(tally, run), part: part() }), PROGRESS_EVERY_MS);
  const loop = rate ? openLoop(run, rate, timeout, sender) : closedLoop(run, sender);
  const crowded = await loop.finally(() => clearInterval(ticker));
  const { queries, score, guessedRight, examples } = tally;
  // An open loop ends with its last answer, which may come before the last interval is over.
  const seconds = Math.max(elapsed(), rate ? scheduleOf(run, rate).dueAt(queries) : 0) / 1000;
  const { utilization } = performance.eventLoopUtilization(before);
  return {
    queries,
    seconds,
    rate: queries / seconds,
    latencyMs: tally.latency.percentiles,
    answers: tally.answers,
    unanswered: tally.unanswered,
    errorShare: queries > 0 ? tally.failed / queries : 0,
    mends: Object.fromEntries(tally.mends),
    hitShare: tally.hitShare,
    score,
    routes: truth ? { judged: score.right + score.wrong, wrong: score.wrong, guessedRight, examples } : null,
    bottleneck: bottleneckOf(tally, utilization, crowded ? run.connections : undefined),
    timeline: timeline.finish(),
  };
}

function senderOf(client: Client, run: LoadRun, tally: Tally, timeline: Timeline): Sender {
  const { nextCaller, timeout, onQuery } = run;
  const begin = (due: number, late: number) => {
    const { location, service = run.service, changes, outsideTruth } = nextCaller();
    const query = findService(location, { service, ...changes });
    const endInTimeline = timeline.begin(due / 1000);
    tally.lag.add(late);
    const end = (outcome: QueryOutcome, ms: number): void => {
      tally.add(outcome, ms);
      endInTimeline(outcome.score, ms, outcome.hit ?? false);
      onQuery?.({ due: due / 1000, ms, ...detailsOf(query, outcome) });
    };
    return { query, truth: outsideTruth ? undefined : run.truth, end };
  };
  return {
    async send(due, late) {
      const elapsed = stopwatch();
      const { query, truth, end } = begin(due, late);
      try {
        const reply = await client.ask(query);
        const ms = late + elapsed();
        end(outcomeOfReply(query, reply, truth), ms);
      } catch (error) {
        if (!(error instanceof NoAnswerError)) throw error;
        // A server that refuses at once must not look fast.
        end(unanswered(error.code), Math.max(timeout, late + elapsed()));
      }
    },
    drop: (due) => begin(due, timeout).end(unanswered('NOT_SENT'), timeout),
  };
}

function detailsOf(query: FindService, { kind, score, verdict, reply }: QueryOutcome): Omit<BenchQuery, 'due' | 'ms'> {
  const { location, service, validateLocation: validation } = query;
  const answer = reply?.answer;
  const mapped = answer?.type === 'findServiceResponse' ? answer.mappings[0].uris[0] : undefined;
  return {
    location,
    service,
    validation,
    callId: callIdsOf(query).callId,
    answer: kind,
    route: answer?.type === 'redirect' ? answer.target : mapped,
    score,
    expected: typeof verdict === 'object' ? verdict.expected : undefined,
    cacheStatus: reply?.cacheStatus,
  };
}

function progressText({ queries, latency, failed, score }: Tally, { truth }: LoadRun): string {
  const counts = `${queries} queries, p99 ${latency.percentiles.p99.toFixed(1)} ms, ${failed} errors`;
  return truth ? `${counts}, ${score.wrong} wrong` : counts;
}

function bottleneckOf(tally: Tally, utilization: number, allBusy: number | undefined): string | null {
  const exhausted = EXHAUSTED.find((code) => code in tally.unanswered);
  if (exhausted) return `this machine ran out of ports or files (${exhausted}); use keep-alive or fewer connections`;
  if (utilization > BUSY) {
    return `it was busy for ${Math.floor(100 * utilization)}% of the time; run several, each with its own --seed`;
  }
  const lag = tally.lag.percentiles.p99;
  if (lag < LATE_MS || lag < tally.latency.percentiles.p99 / 2) return null;
  const late = `1% of its queries left over ${Math.floor(lag)} ms late`;
  return allBusy
    ? `${late}, with all ${allBusy} connections waiting for the server; raise --connections`
    : `${late}; give it a core of its own`;
}
