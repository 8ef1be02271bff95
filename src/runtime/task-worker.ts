import { once } from 'node:events';
import { parentPort, type Transferable, type Worker } from 'node:worker_threads';
import { startWorker } from './worker.js';

/** A thread that has had no task for this long gives its memory back. */
const IDLE_MS = 10_000;

export interface TaskOptions {
  readonly timeLimitMs: number;
  /** Ends the thread at once if it is at this task. */
  readonly signal: AbortSignal;
  /** Buffers of the task that are moved to the thread, and not copied. */
  readonly transfer?: readonly Transferable[];
}

/** A task went past a limit, and its thread was ended. */
export class TaskLimitError extends Error {
  readonly limit: 'time' | 'memory';

  constructor(limit: 'time' | 'memory', message: string) {
    super(message);
    this.limit = limit;
  }
}

/**
 * Runs many short tasks in one thread, in turn. The thread starts with the first task, and is replaced after one that
 * fails or goes past a limit. Its module calls `serveTasks`.
 */
export class TaskWorker<Task, Result> {
  readonly #module: string;
  readonly #heapMegabytes: number;
  #worker: Worker | undefined;
  #idle: NodeJS.Timeout | undefined;
  #last: Promise<unknown> = Promise.resolve();

  constructor(module: string, heapMegabytes: number) {
    this.#module = module;
    this.#heapMegabytes = heapMegabytes;
  }

  run(task: Task, options: TaskOptions): Promise<Result> {
    const result = this.#last.then(() => this.#run(task, options));
    this.#last = result.then(ignore, ignore);
    return result;
  }

  async #run(task: Task, { timeLimitMs, signal, transfer }: TaskOptions): Promise<Result> {
    signal.throwIfAborted();
    clearTimeout(this.#idle);
    this.#worker ??= startWorker(this.#module, undefined, this.#heapMegabytes).on('error', ignore);
    const worker = this.#worker;
    const ended = new AbortController();
    const abort = () => ended.abort(signal.reason);
    const timeOut = () => ended.abort(new TaskLimitError('time', `took over ${Math.round(timeLimitMs / 1000)} s`));
    const timer = setTimeout(timeOut, timeLimitMs);
    signal.addEventListener('abort', abort);
    try {
      worker.postMessage(task, transfer);
      const [result] = await once(worker, 'message', { signal: ended.signal });
      worker.unref();
      this.#idle = setTimeout(() => this.#stop(), IDLE_MS).unref();
      return result;
    } catch (error) {
      await this.#stop();
      ended.signal.throwIfAborted();
      if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      throw new TaskLimitError('memory', `took over ${this.#heapMegabytes} MB of memory`);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }

  async #stop(): Promise<void> {
    const worker = this.#worker;
    this.#worker = undefined;
    await worker?.terminate();
  }
}

/** The thread's side of a `TaskWorker`. */
export function serveTasks<Task, Result>(work: (task: Task) => Result): void {
  parentPort?.on('message', (task: Task) => parentPort?.postMessage(work(task)));
}

function ignore(): void {}
