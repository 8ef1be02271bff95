import { on } from 'node:events';
import { Worker } from 'node:worker_threads';

/** A thread can only load built code. From `src/runtime` and `dist/runtime` alike, that is here. */
const BUILT = new URL('../../dist/', import.meta.url);

/** The default export of a job's module. What it takes and yields must survive structured cloning. */
export type Job<Input, Item> = (input: Input) => Iterable<Item> | AsyncIterable<Item>;

export interface JobOptions {
  /** Ends the thread at once, wherever it is. */
  readonly signal?: AbortSignal;
  /** The most that its heap may take. Past it the job fails, and the process does not. */
  readonly heapMegabytes?: number;
}

/** `module` is a path below `dist`. */
export function startWorker(module: string, workerData: unknown, heapMegabytes: number | undefined): Worker {
  return new Worker(new URL(module, BUILT), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: heapMegabytes },
    // The host's flags, such as --eval or a loader, are not meant for this thread.
    execArgv: [],
  });
}

/**
 * Runs a job in a thread of its own, whose memory is all given back when it ends. The thread works one item ahead
 * and no more, so its items never crowd out queries.
 *
 * @example for await (const batch of runJob<Input, Batch>('coverage/files/read-job.js', input)) take(batch);
 */
export async function* runJob<Input, Item>(
  module: string,
  input: Input,
  options: JobOptions = {},
): AsyncGenerator<Item> {
  options.signal?.throwIfAborted();
  const data = { module: new URL(module, BUILT).href, input };
  const worker = startWorker('runtime/worker-thread.js', data, options.heapMegabytes);
  worker.once('exit', () => worker.emit('message', undefined));
  try {
    for await (const [step] of on(worker, 'message', { signal: options.signal })) {
      if (!step) throw new Error('the worker thread ended before its job did');
      if (step.done) return;
      worker.postMessage('next');
      yield step.value;
    }
  } finally {
    await worker.on('error', () => {}).terminate();
  }
}
