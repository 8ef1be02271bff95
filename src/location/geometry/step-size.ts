/** The simplest work on this many points takes some tens of microseconds. */
export const POINTS_PER_STEP = 2048;

/** Whether it is time to yield, at this offset into a ring's coordinates. */
export function endsStep(offset: number): boolean {
  return offset > 0 && offset % (2 * POINTS_PER_STEP) === 0;
}
