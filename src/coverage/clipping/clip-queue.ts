/** Has boundaries clipped in a worker thread, and keeps the results. No query waits for it. */
import { LRUCache } from 'lru-cache';
import type { Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices, nextSlice } from '../../runtime/slices.js';
import { TaskLimitError, TaskWorker } from '../../runtime/task-worker.js';
import { BoundaryCache } from './boundary-cache.js';
import { type ClipInput, pointsOf } from './clip.js';
import type { ClipReply, ClipTask } from './clip-job.js';
import { type ClipFailure, type ClipProblem, sizeProblem } from './failure.js';
import { packShapes, unpackShapes } from './packed-shapes.js';

/** Minutes of work at worst. A job that finds the queue full is offered again by its next query. */
const MAX_WAITING = 256;
/** A waiting job keeps its regions in memory, and a boundary from upstream may have left the cache by then. */
const MAX_WAITING_POINTS = 8_000_000;
/** The most that the thread compares for one job. */
const MAX_POINTS = 1_000_000;
/** Over ten times what the clipper takes, with room for the thread to start on a busy machine. */
const BASE_TIME_MS = 10_000;
const MS_PER_POINT = 0.5;
const MAX_TIME_MS = 60_000;
/** About twice what the clipper takes for the largest input. */
const HEAP_MEGABYTES = 768;
/** Some hundreds of detailed counties with their cities cut out. An evicted boundary has to be clipped again. */
const CLIPPED_BYTES = 128 * 2 ** 20;
/** Outcomes take about 200 bytes each. */
const MAX_OUTCOMES = 50_000;

/** One thread serves all the tables of a process, however many servers it simulates. */
const thread = new TaskWorker<ClipTask, ClipReply>('coverage/clipping/clip-job.js', HEAP_MEGABYTES);

export interface ClipJob {
  /** Jobs with the same id must have the same result. */
  readonly id: string;
  /** Whose boundary it is, for the report of a failure. */
  readonly origin: string;
  /** Their results add up. If there are several, they start from the same region. */
  readonly inputs: readonly ClipInput[];
}

/** `whole` is all of the region that the job starts from, and `none` that nothing is left or could be made. */
export type ClipResult = 'whole' | 'none' | Region;

/** A clipped boundary is named by its key, so that only the `BoundaryCache` holds its memory. */
type Outcome = 'whole' | 'none' | { readonly key: string };

export class ClipQueue {
  /** Called once for each origin. */
  onFailure: ((failure: ClipFailure) => void) | undefined;
  /** In order of arrival, and until they are done. */
  readonly #waiting = new Map<string, ClipJob>();
  readonly #outcomes = new LRUCache<string, Outcome>({ maxSize: MAX_OUTCOMES, sizeCalculation: () => 1 });
  readonly #clipped = new BoundaryCache(CLIPPED_BYTES);
  readonly #reported = new Set<string>();
  readonly #closing = new AbortController();
  #waitingPoints = 0;
  #running: Promise<void> | undefined;

  /** Queues the job if its result is not known. */
  resultOf(job: ClipJob): ClipResult | 'pending' {
    if (job.inputs.some(({ within, without }) => within.length === 1 && without.length === 0)) return 'whole';
    if (job.inputs.length === 0) return 'none';
    const outcome = this.#outcomes.get(job.id);
    const result = typeof outcome === 'object' ? this.#clipped.get(outcome.key) : outcome;
    if (!result) this.#enqueue(job);
    return result ?? 'pending';
  }

  /** A region that `resultOf` gave. */
  byKey(key: string): Region | undefined {
    return this.#clipped.get(key);
  }

  report(origin: string, problem: ClipProblem): void {
    if (this.#reported.has(origin) || this.#closing.signal.aborted) return;
    this.#reported.add(origin);
    this.onFailure?.({ origin, ...problem });
  }

  async settled(): Promise<void> {
    await this.#running;
  }

  close(): Promise<void> {
    this.#closing.abort();
    this.#waiting.clear();
    return this.settled();
  }

  #enqueue(job: ClipJob): void {
    const isFull = this.#waiting.size >= MAX_WAITING || this.#waitingPoints >= MAX_WAITING_POINTS;
    if (isFull || this.#waiting.has(job.id) || this.#closing.signal.aborted) return;
    this.#waiting.set(job.id, job);
    this.#waitingPoints += pointsOfJob(job);
    this.#running ??= this.#run();
  }

  async #run(): Promise<void> {
    // The query that queued the job is answered first.
    await nextSlice(systemClock);
    for (const job of this.#waiting.values()) {
      const result = await this.#clip(job).catch((error: unknown) => this.#fail(job, problemOf(error)));
      this.#outcomes.set(job.id, result instanceof Region ? { key: this.#clipped.keep(result).key } : result);
      this.#waiting.delete(job.id);
      this.#waitingPoints -= pointsOfJob(job);
    }
    this.#running = undefined;
  }

  async #clip(job: ClipJob): Promise<ClipResult> {
    if (pointsOfJob(job) > MAX_POINTS) return this.#fail(job, sizeProblem(MAX_POINTS, 'vertices'));
    const pieces: Shape[][] = [];
    for (const input of job.inputs) {
      const reply = await this.#send(input);
      if (reply === 'whole') return reply;
      if (reply.problem) this.report(job.origin, reply.problem);
      pieces.push(...(await inSlices(systemClock, unpackShapes(reply.pieces))));
    }
    const region = new Region(pieces.flat());
    await inSlices(systemClock, region.prepare());
    return region.parts.length > 0 ? region : 'none';
  }

  async #send(input: ClipInput): Promise<ClipReply> {
    const { within, without } = input;
    const regions = await inSlices(systemClock, packShapes([...within, ...without].map(({ shapes }) => shapes)));
    const timeLimitMs = Math.min(MAX_TIME_MS, BASE_TIME_MS + MS_PER_POINT * pointsOf(input));
    const options = { timeLimitMs, signal: this.#closing.signal, transfer: [regions.coordinates.buffer] };
    return thread.run({ regions, within: within.length }, options);
  }

  #fail({ origin }: ClipJob, problem: ClipProblem): 'none' {
    this.report(origin, problem);
    return 'none';
  }
}

export function pointsOfJob({ inputs }: ClipJob): number {
  return inputs.reduce((sum, input) => sum + pointsOf(input), 0);
}

function problemOf(error: unknown): ClipProblem {
  return error instanceof TaskLimitError
    ? { reason: error.limit, cause: `clipping it ${error.message}` }
    : { reason: 'geometry', cause: `the clipper failed on it (${error instanceof Error ? error.message : error})` };
}
