import type { Entry } from '../entry.js';
import type { Cell } from '../observations/cell.js';

/** Where there are entries for single questions. Elsewhere, a hit on an area need not hash its question to look for one. */
export class QuestionCells {
  readonly #counts = new Map<Cell, number>();
  /** An entry from Redis or the snapshot has only its question's hash, so it may be anywhere while it is fresh. */
  #anywhereUntil = -Infinity;

  add({ cell, freshUntil }: Entry): void {
    if (cell === undefined) this.#anywhereUntil = Math.max(this.#anywhereUntil, freshUntil);
    else this.#counts.set(cell, (this.#counts.get(cell) ?? 0) + 1);
  }

  remove({ cell }: Entry): void {
    if (cell === undefined) return;
    const count = (this.#counts.get(cell) ?? 0) - 1;
    if (count > 0) this.#counts.set(cell, count);
    else this.#counts.delete(cell);
  }

  mayHaveFresh(cell: Cell, now: number): boolean {
    return now < this.#anywhereUntil || this.#counts.has(cell);
  }
}
