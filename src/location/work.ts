/**
 * Counts geometric work, so that no one query can hold up the others. The unit is a "look": examining one edge, about
 * ten nanoseconds. Unlike a timer, the count does not depend on how busy the machine is.
 */

const meter = { spent: 0, limit: Number.POSITIVE_INFINITY };

export function spend(looks: number): void {
  meter.spent += looks;
}

/** Long loops ask this, and stop early with the cautious answer. It is false outside of `withinBudget`. */
export function isOverBudget(): boolean {
  return meter.spent > meter.limit;
}

/** For work that is done once and kept. If it counted, a query's result would depend on which queries came before it. */
export function uncounted<T>(work: () => T): T {
  const { spent } = meter;
  const result = work();
  meter.spent = spent;
  return result;
}

/** What the synchronous `work` gives, or undefined if it took more than `looks` and so may have stopped early. */
export function withinBudget<T>(looks: number, work: () => T): T | undefined {
  const outer = meter.limit;
  meter.limit = Math.min(outer, meter.spent + looks);
  try {
    const result = work();
    return isOverBudget() ? undefined : result;
  } finally {
    meter.limit = outer;
  }
}
