/** One run of load against one server. */

import { type Client, NoAnswerError } from '../../client/client.js';
import { findService } from '../../client/queries.js';
import type { CoverageTable } from '../../coverage/table/table.js';
import type { Caller } from './callers.js';
import { judge, type WrongRoute } from './judge.js';
import { closedLoop, type Load, openLoop, type Sender } from './loops.js';
import { type Percentiles, Tally } from './tally.js';

/** A thread that waits for less than a tenth of its time keeps answers waiting. */
const BUSY = 0.9;
/** Timers are up to a millisecond or two late on an idle machine. */
const LATE_MS = 5;
/** This machine has run out of ports or file descriptors. */
const EXHAUSTED = ['EADDRNOTAVAIL', 'EADDRINUSE', 'EMFILE', 'ENFILE'];
/** Percentiles take a millisecond to read, which is stolen from the load. */
const PROGRESS_EVERY_MS = 500;

export interface BenchOptions extends Load {
  readonly nextCaller: () => Caller;
  readonly service: string;
  /** Queries in a second. Without it, the loop is closed. */
  readonly rate?: number;
  /** The client's timeout, in milliseconds. */
  readonly timeout: number;
  readonly truth?: CoverageTable;
  /** `part` is from 0 to 1. */
  readonly onProgress?: (tally: Tally, part: number) => void;
}

/** What `bench --json` prints, without its verdict. */
export interface Results {
  readonly queries: number;
  readonly seconds: number;
  readonly rate: number;
  readonly latencyMs: Percentiles;
  readonly answers: Readonly<Record<string, number>>;
  readonly unanswered: Readonly<Record<string, number>>;
  readonly hitShare: number | null;
  /** Null without the true coverage. */
  readonly routes: { readonly judged: number; readonly wrong: number; readonly examples: readonly WrongRoute[] } | null;
  /** Why the figures tell more of the load generator than of the server, if they do. */
  readonly bottleneck: string | null;
}

export async function bench(client: Client, options: BenchOptions): Promise<Results> {
  const { nextCaller, rate, timeout, truth, onProgress } = options;
  const tally = new Tally();
  const sender: Sender = {
    async send(due) {
      const { location, service = options.service } = nextCaller();
      const query = findService(location, { service });
      tally.lag.add(performance.now() - due);
      try {
        const reply = await client.ask(query);
        tally.answered(reply, performance.now() - due);
        if (truth) tally.verdict(judge(truth, query, reply.answer, Date.now()));
      } catch (error) {
        if (!(error instanceof NoAnswerError)) throw error;
        // A server that refuses at once must not look fast.
        tally.failed(error.code, Math.max(timeout, performance.now() - due));
      }
    },
    drop() {
      nextCaller();
      tally.lag.add(timeout);
      tally.failed('NOT_SENT', timeout);
    },
  };

  const [started, before] = [performance.now(), performance.eventLoopUtilization()];
  const part = (): number => Math.max((performance.now() - started) / options.duration, tally.queries / options.count);
  const ticker = setInterval(() => onProgress?.(tally, Math.min(1, part())), PROGRESS_EVERY_MS);
  const loop = rate ? openLoop(options, rate, timeout, sender) : closedLoop(options, sender);
  const crowded = await loop.finally(() => clearInterval(ticker));
  // An open loop ends with its last answer, which may come before the last interval is over.
  const seconds = Math.max((performance.now() - started) / 1000, rate ? tally.queries / rate : 0);
  const { utilization } = performance.eventLoopUtilization(before);
  const { queries, answers, unanswered, hitShare, judged, wrong, examples } = tally;
  return {
    queries,
    seconds,
    rate: queries / seconds,
    latencyMs: tally.latency.percentiles,
    answers,
    unanswered,
    hitShare,
    routes: truth ? { judged, wrong, examples } : null,
    bottleneck: bottleneckOf(tally, utilization, crowded ? options.connections : undefined),
  };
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
