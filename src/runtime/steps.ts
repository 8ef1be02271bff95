/** Long work that yields often, so that it can be run in slices, or at once by whoever cannot wait. */
export type Steps<T = void> = Generator<void, T>;

/** The simplest work on this many points takes some tens of microseconds. */
export const POINTS_PER_STEP = 2048;

export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Whether it is time to yield, at this offset into a ring's coordinates. */
export function endsStep(offset: number): boolean {
  return offset > 0 && offset % (2 * POINTS_PER_STEP) === 0;
}
