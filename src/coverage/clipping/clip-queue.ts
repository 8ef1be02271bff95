/** Clips large boundaries in one worker thread at a time, so that no query waits for them. */
import type { Shape } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { isPolygon } from '../../location/shapes/round-shapes.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import type { Steps } from '../../runtime/steps.js';
import { runJob } from '../../runtime/worker.js';
import { type ClipInput, type Clipped, pointsOf } from './clip.js';
import type { ClipTask } from './clip-job.js';

/** Minutes of work at worst. An input that finds the queue full is offered again by its next query. */
const MAX_WAITING = 256;
/**
 * Starting a thread costs as much as clipping a small input, so a thread gets several. These 4 MB are copied in a few
 * milliseconds.
 */
const BATCH_POINTS = 250_000;
/** A larger input would hold up queries while it is copied to the thread. */
const MAX_POINTS = 1_000_000;
/** For one input: over ten times what the clipper takes for the largest input that it is given. */
const TIME_LIMIT_MS = 60_000;
/** About twice what the clipper takes for the largest input. */
const HEAP_MEGABYTES = 768;
/** `Region.holds` first searches a region for crossings, which up to here takes a few milliseconds. */
const MAX_UNPREPARED_POINTS = 10_000;

/** Undefined where nothing could be made. */
export type ClipResult = 'whole' | Region | undefined;

export function resultOf(clipped: Clipped): ClipResult {
  return clipped === 'whole' ? clipped : clipped.length > 0 ? new Region(clipped) : undefined;
}

export class ClipQueue {
  readonly #deliver: (id: string, result: ClipResult) => void;
  /** In order of arrival, and until they are delivered. */
  readonly #waiting = new Map<string, ClipInput>();
  readonly #prepared = new WeakSet<Region>();
  #running: Promise<void> | undefined;
  #job: AbortController | undefined;
  #closed = false;

  constructor(deliver: (id: string, result: ClipResult) => void) {
    this.#deliver = deliver;
  }

  enqueue(id: string, input: ClipInput): void {
    if (this.#closed || this.#waiting.has(id) || this.#waiting.size >= MAX_WAITING) return;
    this.#waiting.set(id, input);
    this.#running ??= this.#run();
  }

  /** Whether `region.holds` is quick enough for a query. The `within` regions of queued inputs get prepared. */
  isPrepared(region: Region): boolean {
    return this.#prepared.has(region) || region.points <= MAX_UNPREPARED_POINTS;
  }

  async settled(): Promise<void> {
    await this.#running;
  }

  close(): Promise<void> {
    this.#closed = true;
    this.#waiting.clear();
    this.#job?.abort();
    return this.settled();
  }

  async #run(): Promise<void> {
    // The query that queued the input is answered first.
    await new Promise((resume) => setImmediate(resume));
    while (this.#waiting.size > 0) {
      const batch = this.#nextBatch();
      try {
        await this.#work(batch);
      } catch {
        // Inputs are clipped in order, so the first that still waits is what failed. The others get a new thread.
        const failed = batch.find(([id]) => this.#waiting.has(id));
        if (failed) this.#finish(failed[0], undefined);
      }
    }
    this.#running = undefined;
  }

  #nextBatch(): [string, ClipInput][] {
    const batch: [string, ClipInput][] = [];
    let points = 0;
    for (const entry of this.#waiting) {
      points += pointsOf(entry[1]);
      if (batch.length > 0 && points > BATCH_POINTS) break;
      batch.push(entry);
    }
    return batch;
  }

  async #work(batch: readonly [string, ClipInput][]): Promise<void> {
    for (const region of batch.flatMap(([, { within }]) => within)) await this.#prepare(region);
    if (this.#closed) return;
    if (pointsOf(batch[0][1]) > MAX_POINTS) return this.#finish(batch[0][0], undefined);

    const job = new AbortController();
    this.#job = job;
    const timer = setTimeout(() => job.abort(), TIME_LIMIT_MS);
    const tasks = batch.map(([, { within, without }]) => ({
      within: within.map(shapesOf),
      without: without.map(shapesOf),
    }));
    const options = { signal: job.signal, heapMegabytes: HEAP_MEGABYTES };
    try {
      let done = 0;
      for await (const clipped of runJob<ClipTask[], Clipped>('coverage/clipping/clip-job.js', tasks, options)) {
        timer.refresh();
        const result = resultOf(clipped);
        if (result instanceof Region) await this.#prepare(result);
        this.#finish(batch[done++][0], result);
      }
    } finally {
      clearTimeout(timer);
    }
  }

  #finish(id: string, result: ClipResult): void {
    if (this.#waiting.delete(id)) this.#deliver(id, result);
  }

  async #prepare(region: Region): Promise<void> {
    await inSlices(systemClock, this.#untilClosed(region.prepare()));
    if (!this.#closed) this.#prepared.add(region);
  }

  *#untilClosed(steps: Steps): Steps {
    while (!this.#closed && !steps.next().done) yield;
  }
}

/** A ring may be a view of a whole file's buffer, all of which would be copied with it. */
function shapesOf({ shapes }: Region): Shape[] {
  return shapes.map((shape) => {
    if (!isPolygon(shape)) return shape;
    const rings = shape.rings.map((ring) => (ring.byteLength < ring.buffer.byteLength ? ring.slice() : ring));
    return { kind: 'Polygon', rings };
  });
}
