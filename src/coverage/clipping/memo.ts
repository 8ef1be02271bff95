import { LRUCache } from 'lru-cache';
import type { Calendar } from '../table/calendar.js';

/** Remembers what follows from the records in force, until one of them starts or ends. */
export class Memo<T extends object> {
  readonly #calendar: Calendar;
  readonly #values: LRUCache<string, T>;
  #period: number | undefined;

  constructor(calendar: Calendar, maxBytes: number, bytesOf: (value: T) => number) {
    this.#calendar = calendar;
    this.#values = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (value, key) => bytesOf(value) + 2 * key.length,
    });
  }

  get(key: string, now: number, make: () => T): T {
    const period = this.#calendar.nextDate(now);
    if (period !== this.#period) this.#values.clear();
    this.#period = period;
    let value = this.#values.get(key);
    if (!value) {
      value = make();
      this.#values.set(key, value);
    }
    return value;
  }
}
