/** Long work that yields often, so that it can be run in slices, or at once by whoever cannot wait. */
export type Steps<T = void> = Generator<void, T>;

/** Runs all the steps at once and gives their result. */
export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
