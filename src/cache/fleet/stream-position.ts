import type { Filter } from '../flush/filter.js';

/** The form in the snapshot. */
export interface StoredPosition {
  readonly cursor: number;
  readonly floor: number;
  readonly unsent: readonly Filter[];
}

/** Where this node stands in its fleet's stream of flushes and contradictions. It outlives a restart. */
export class StreamPosition {
  #cursor = 0;
  #floor = 0;
  #unsent: readonly Filter[] = [];

  /** The sequence of the last message read; 0 for none. */
  get cursor(): number {
    return this.#cursor;
  }

  /** Flushes before this sequence are not known, so entries from before it count as expired. */
  get floor(): number {
    return this.#floor;
  }

  /** Our flushes that the stream does not have yet. */
  get unsent(): readonly Filter[] {
    return this.#unsent;
  }

  moveTo(sequence: number): void {
    this.#cursor = sequence;
  }

  /** The next read starts at the stream's first message. */
  rewind(): void {
    this.#cursor = 0;
  }

  raiseFloor(sequence: number): void {
    this.#floor = Math.max(this.#floor, sequence);
  }

  addUnsent(filter: Filter): void {
    // A copy, since `markSent` tells equal flushes apart by identity.
    this.#unsent = [...this.#unsent, { ...filter }];
  }

  markSent(filters: readonly Filter[]): void {
    this.#unsent = this.#unsent.filter((filter) => !filters.includes(filter));
  }

  toJSON(): StoredPosition {
    return { cursor: this.#cursor, floor: this.#floor, unsent: this.#unsent };
  }

  restore({ cursor, floor, unsent }: StoredPosition): void {
    this.#cursor = cursor;
    this.#floor = floor;
    this.#unsent = unsent;
  }
}
