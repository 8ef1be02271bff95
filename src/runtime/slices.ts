import type { Clock } from './clock.js';

/** Short beside a query's budget, long beside the cost of a turn of the event loop. */
const SLICE_MS = 1;

/** Runs long work that yields often, and lets waiting queries in between its slices. */
export async function inSlices<T>(clock: Clock, steps: Iterator<unknown, T>): Promise<T> {
  let started = clock.now();
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (clock.now() - started >= SLICE_MS) {
      await new Promise<void>((resume) => clock.after(0, resume));
      started = clock.now();
    }
  }
}
