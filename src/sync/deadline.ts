import type { Clock } from '../runtime/clock.js';

/** Gives the work a signal that fires after `ms`, or with `outer`. */
export async function withDeadline<T>(
  clock: Clock,
  ms: number,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer.throwIfAborted();
  const own = new AbortController();
  const abort = (): void => own.abort();
  const cancel = clock.after(ms, abort);
  outer.addEventListener('abort', abort);
  try {
    return await work(own.signal);
  } finally {
    cancel();
    outer.removeEventListener('abort', abort);
  }
}
