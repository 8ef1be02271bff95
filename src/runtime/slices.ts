import type { Clock } from './clock.js';

/** Short beside a query's budget, long beside the cost of a turn of the event loop. */
const SLICE_MS = 1;
/** Of all long jobs together. More would hold up hits, and fewer would let busy turns starve a burst of misses. */
const SLICES_PER_TURN = 6;

/** The jobs that wait for a slice, oldest first. Each job has at most one place. */
const lines = new WeakMap<Clock, (() => void)[]>();

/** Resolves when waiting queries have had their turn, and so have the jobs that asked earlier. */
export function nextSlice(clock: Clock): Promise<void> {
  const line = lines.get(clock) ?? [];
  lines.set(clock, line);
  const admit = (): void => {
    for (const resume of line.splice(0, SLICES_PER_TURN)) resume();
    if (line.length > 0) clock.after(0, admit);
  };
  return new Promise((resume) => {
    if (line.push(resume) === 1) clock.after(0, admit);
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
