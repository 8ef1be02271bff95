import type { CoverageRecord } from '../records/record.js';

/** The dates at which records start or end. Between two of them, the table's answers stay the same. */
export class Calendar {
  readonly #dates: Float64Array;

  constructor(records: readonly CoverageRecord[]) {
    const dates: number[] = [];
    for (const { start, end } of records) {
      if (start !== undefined) dates.push(start);
      if (end !== undefined) dates.push(end);
    }
    this.#dates = Float64Array.from(dates).sort();
  }

  /** The first date after `now`; infinite if there is none. */
  nextDate(now: number): number {
    let [low, high] = [0, this.#dates.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#dates[middle] <= now) low = middle + 1;
      else high = middle;
    }
    return this.#dates.at(low) ?? Infinity;
  }
}

/** When the record will next start or end; infinite if it never will. */
export function changeAfter(record: CoverageRecord, now: number): number {
  const { end = Infinity } = record;
  return Math.min(startAfter(record, now), end > now ? end : Infinity);
}

/** When the record will start; infinite if it has already. */
export function startAfter({ start = -Infinity }: CoverageRecord, now: number): number {
  return start > now ? start : Infinity;
}
