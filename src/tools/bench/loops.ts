/** When queries are sent. Times are milliseconds since the loop's start. */
import type { Rate } from './types.js';

export interface Load {
  /** Milliseconds during which queries come due. */
  readonly duration: number;
  /** The most queries in all. */
  readonly count: number;
  /** The most that are under way at once. */
  readonly connections: number;
  readonly signal?: AbortSignal;
}

export function stopwatch(): () => number {
  const start = performance.now();
  return () => performance.now() - start;
}

export interface Sender {
  /** Sends the next caller's query, `late` after it was due. */
  send(due: number, late: number): Promise<void>;
  /** Passes over a caller who has waited for the whole timeout. */
  drop(due: number): void;
}

/** Each connection sends its next query when the last is answered, so the server sets the pace. */
export async function closedLoop({ duration, count, connections, signal }: Load, { send }: Sender): Promise<void> {
  const elapsed = stopwatch();
  let sent = 0;
  const keepAsking = async (): Promise<void> => {
    while (elapsed() < duration && !signal?.aborted && sent++ < count) await send(elapsed(), 0);
  };
  await Promise.all(Array.from({ length: connections }, keepAsking));
}

export function endsOf(rate: Rate): readonly [first: number, last: number] {
  return typeof rate === 'number' ? [rate, rate] : rate;
}

/** How many queries an open loop sends, and how many milliseconds after its start the nth is due. */
export function scheduleOf({ duration, count }: Load, rate: Rate): { total: number; dueAt(n: number): number } {
  const [first, last] = endsOf(rate);
  const mean = (first + last) / 2;
  const queries = Math.min(count, (duration * mean) / 1000);
  // Under an even ramp, the square of the rate grows evenly with the number of queries sent.
  const rateAt = (n: number): number => Math.sqrt(first ** 2 + (last ** 2 - first ** 2) * Math.min(1, n / queries));
  return { total: Math.ceil(queries), dueAt: (n) => (n === 0 ? 0 : (2000 * n) / (first + rateAt(n))) };
}

/**
 * Queries come due at the set rate, whatever becomes of those before. Resolves to whether any had to wait because
 * all connections were busy.
 */
export function openLoop(load: Load, rate: Rate, timeout: number, sender: Sender): Promise<boolean> {
  const { total, dueAt } = scheduleOf(load, rate);
  const elapsed = stopwatch();
  let [next, underWay, crowded] = [0, 0, false];
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    const pump = (): void => {
      const now = elapsed();
      for (; next < total && !load.signal?.aborted; next++) {
        const due = dueAt(next);
        if (due > now) {
          timer ??= setTimeout(wake, due - now);
          return;
        }
        if (now - due >= timeout) sender.drop(due);
        else if (underWay < load.connections) {
          underWay++;
          sender.send(due, now - due).then(finished, reject);
        } else {
          crowded = true;
          return;
        }
      }
      clearTimeout(timer);
      if (underWay > 0) return;
      load.signal?.removeEventListener('abort', pump);
      resolve(crowded);
    };
    const wake = (): void => {
      timer = undefined;
      pump();
    };
    const finished = (): void => {
      underWay--;
      pump();
    };
    load.signal?.addEventListener('abort', pump);
    pump();
  });
}
