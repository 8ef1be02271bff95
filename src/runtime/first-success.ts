import type { Clock } from './clock.js';

/**
 * Starts the tries one after another, each when the last has failed or has had `headStart` milliseconds, and gives the
 * first success. The others are then aborted; the winner never is. If all fail, it rejects as the first did.
 */
export function firstSuccess<T>(
  clock: Clock,
  headStart: number,
  signal: AbortSignal,
  tries: readonly ((signal: AbortSignal) => Promise<T>)[],
): Promise<T> {
  return new Promise((resolve, reject) => {
    const running = new Set<AbortController>();
    const errors: unknown[] = [];
    let started = 0;
    let cancelTimer = () => {};

    const end = () => {
      cancelTimer();
      signal.removeEventListener('abort', abort);
      for (const controller of running) controller.abort();
      running.clear();
    };
    const fail = (error: unknown) => {
      end();
      reject(error);
    };
    const abort = () => fail(signal.reason);
    const startNext = () => {
      cancelTimer();
      const start = tries[started++];
      if (!start) return running.size ? undefined : fail(errors[0]);
      const controller = new AbortController();
      running.add(controller);
      if (started < tries.length) cancelTimer = clock.after(headStart, startNext);
      start(controller.signal).then(
        (value) => {
          if (!running.delete(controller)) return;
          end();
          resolve(value);
        },
        (error) => {
          if (!running.delete(controller)) return;
          errors.push(error);
          startNext();
        },
      );
    };

    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    startNext();
  });
}
