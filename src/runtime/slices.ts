/** Shares the event loop between long jobs and queries: a job runs for a short slice of time, then waits its turn. */
import type { Clock } from './clock.js';

/** Short beside a query's budget, long beside the cost of a turn of the event loop. */
const SLICE_MS = 1;
/**
 * Slices in one turn of the event loop, for all long jobs together. More would hold up hits, and fewer would let busy
 * turns starve a burst of misses.
 */
const SLICES_PER_TURN = 6;

/** The jobs that wait for a slice, oldest first. A job is in the queue at most once. */
const queues = new WeakMap<Clock, (() => void)[]>();

/** Resolves when waiting queries have had their turn, and so have the jobs that asked earlier. */
export function nextSlice(clock: Clock): Promise<void> {
  const queue = queues.get(clock) ?? [];
  queues.set(clock, queue);
  const admit = (): void => {
    for (const resume of queue.splice(0, SLICES_PER_TURN)) resume();
    if (queue.length > 0) clock.after(0, admit);
  };
  return new Promise((resume) => {
    if (queue.push(resume) === 1) clock.after(0, admit);
  });
}

/** Runs long work that yields often, and lets waiting queries in between its slices. */
export async function inSlices<T>(clock: Clock, steps: Iterator<unknown, T>): Promise<T> {
  let started = clock.now();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (clock.now() - started >= SLICE_MS) {
      await nextSlice(clock);
      started = clock.now();
    }
  }
}
