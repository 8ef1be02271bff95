/** Time, handed in so that tests and simulations can run without waiting. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Calls `work` once after `ms`, and returns a function that cancels it. With 0, waiting I/O goes first. */
  after(ms: number, work: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  after(ms, work) {
    if (ms <= 0) {
      const immediate = setImmediate(work);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(work, ms);
    return () => clearTimeout(timer);
  },
};

/**
 * Wraps a clock. When `now` finds that time went backwards, it calls `onSetBack` with the new time before returning.
 */
export function watched(clock: Clock, onSetBack: (now: number) => void): Clock {
  let latest = clock.now();
  return {
    now() {
      const before = latest;
      latest = clock.now();
      if (latest < before) onSetBack(latest);
      return latest;
    },
    after: (ms, work) => clock.after(ms, work),
  };
}

/** What `promise` gives, or undefined if that takes more than `ms`. The work behind it goes on. */
export function within<T>(clock: Clock, ms: number, promise: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => resolve(undefined));
    promise.then(resolve, reject).finally(cancel);
  });
}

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

/** Resolves after `ms`, or as soon as the signal fires. */
export function pause(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const end = (): void => {
      cancel();
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const cancel = clock.after(ms, end);
    signal?.addEventListener('abort', end);
  });
}
