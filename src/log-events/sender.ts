import type { Worker } from 'node:worker_threads';
import type { Transcript } from '../lost/transcript.js';
import { type Clock, within } from '../runtime/clock.js';
import { startWorker } from '../runtime/worker.js';
import { eventBytes } from './event.js';
import type { FromThread, LogEventKeys, LogEventOptions, ToThread } from './messages.js';
import type { DeliveryProgress } from './queue.js';

/** One message to the thread for many transcripts costs a fraction of one for each. */
const BATCH_MS = 10;
/** What may gather while the thread starts, or has not yet taken the batch before. Past it, events are dropped. */
const MAX_BATCH_BYTES = 16 * 2 ** 20;
/** After a fault has ended the thread. */
const RESTART_MS = 1000;
/** The time for sending at a stop. */
const STOP_MS = 3000;
/** On top of that, for a thread that is starting or busy. */
const STOP_GRACE_MS = 1000;
/** A query's and an answer's. */
const EVENTS_PER_TRANSCRIPT = 2;

export interface SenderParts {
  readonly clock: Clock;
  readonly onProgress: (url: string, progress: DeliveryProgress) => void;
  readonly onFault: (error: unknown) => void;
}

/** The serving thread's side of log events. It only gathers transcripts, and hands them to `thread.ts`. */
export class LogEventSender {
  readonly #parts: SenderParts;
  #options: LogEventOptions;
  #thread: Worker | undefined;
  #batch: Transcript[] = [];
  #batchBytes = 0;
  /** The number of transcripts in each batch that the thread has not yet taken. There is one at most, until a stop. */
  #inTransit: number[] = [];
  /** Transcripts for which there was no room, since the last report. */
  #overflow = 0;
  /** What each service's queue held at the last report. */
  #queued: number[] = [];
  #cancelTimer: (() => void) | undefined;
  #onStopped: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: LogEventOptions, parts: SenderParts) {
    this.#options = options;
    this.#parts = parts;
  }

  /** Starts the thread ahead of the first transcript. */
  start(): void {
    this.#thread ??= this.#newThread();
  }

  add(transcript: Transcript): void {
    if (this.#closing) return;
    const bytes = eventBytes(transcript, transcript.query) + eventBytes(transcript, transcript.answer);
    if (this.#batchBytes + bytes > MAX_BATCH_BYTES) this.#overflow++;
    else {
      this.#batch.push(transcript);
      this.#batchBytes += bytes;
    }
    this.#handOverSoon();
  }

  /** For new connections and new events. */
  renew(keys: LogEventKeys): void {
    this.#options = { ...this.#options, keys };
    this.#thread?.postMessage({ type: 'renew', keys } satisfies ToThread);
  }

  /** Sends what it can in a few seconds, and counts the rest as dropped. */
  close(): Promise<void> {
    this.#closing ??= this.#stop();
    return this.#closing;
  }

  async #stop(): Promise<void> {
    const thread = this.#handOver();
    thread.postMessage({ type: 'stop', withinMs: STOP_MS } satisfies ToThread);
    const stopped = new Promise<void>((resolve) => {
      this.#onStopped = resolve;
    });
    await within(this.#parts.clock, STOP_MS + STOP_GRACE_MS, stopped);
    await thread.terminate();
  }

  #newThread(): Worker {
    return startWorker('log-events/thread.js', this.#options, undefined)
      .on('message', (message: FromThread) => this.#hear(message))
      .on('error', this.#parts.onFault)
      .on('exit', () => this.#ended());
  }

  #handOverSoon(): void {
    if (this.#cancelTimer || this.#closing || this.#inTransit.length > 0 || this.#batch.length === 0) return;
    this.#cancelTimer = this.#parts.clock.after(this.#thread ? BATCH_MS : RESTART_MS, () => this.#handOver());
  }

  #handOver(): Worker {
    this.#cancelTimer?.();
    this.#thread ??= this.#newThread();
    this.#thread.postMessage({ type: 'batch', transcripts: this.#batch } satisfies ToThread);
    this.#inTransit.push(this.#batch.length);
    [this.#batch, this.#batchBytes, this.#cancelTimer] = [[], 0, undefined];
    return this.#thread;
  }

  #hear({ progress, finished }: FromThread): void {
    this.#queued = progress.map(({ queued }) => queued);
    this.#report(progress);
    if (finished === 'stop') this.#onStopped?.();
    if (finished === 'batch') this.#inTransit.shift();
    this.#handOverSoon();
  }

  /** At a stop or by a fault. Whatever the thread still held is lost. */
  #ended(): void {
    for (const transcripts of this.#inTransit) this.#overflow += transcripts;
    this.#report(this.#options.urls.map((_, i) => ({ counts: { dropped: this.#queued[i] }, queued: 0 })));
    [this.#thread, this.#inTransit, this.#queued] = [undefined, [], []];
    this.#onStopped?.();
    this.#handOverSoon();
  }

  #report(progress: readonly DeliveryProgress[]): void {
    for (const [i, { counts, ...state }] of progress.entries()) {
      const dropped = (counts.dropped ?? 0) + this.#overflow * EVENTS_PER_TRANSCRIPT;
      this.#parts.onProgress(this.#options.urls[i], { ...state, counts: { ...counts, dropped } });
    }
    this.#overflow = 0;
  }
}
