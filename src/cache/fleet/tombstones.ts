import { LRUCache } from 'lru-cache';
import type { Entry } from '../entry.js';

/** Every answer from upstream makes one, so a long outage of the store outruns this. */
const MAX_TOMBSTONES = 5000;
const RESENT_EACH_SECOND = 500;

interface Tombstone {
  /** Entries whose query left before this time are ended. */
  before: number;
  /** The store may still have one. */
  due: boolean;
}

/** The ids of the entries that later answers have ended. A slow read may still bring such an entry, and its deletion may fail. */
export class Tombstones {
  readonly #remove: (id: string) => Promise<boolean>;
  readonly #tombstones = new LRUCache<string, Tombstone>({ max: MAX_TOMBSTONES });
  #anyDue = false;
  #resentAt = -Infinity;

  /** `remove` deletes an entry from the store, and says whether it could. */
  constructor(remove: (id: string) => Promise<boolean>) {
    this.#remove = remove;
  }

  end(id: string, now: number): void {
    const tombstone = { before: now + 1, due: false };
    this.#tombstones.set(id, tombstone);
    this.#send(id, tombstone);
  }

  /** The entry is on its way to the store, behind the deletion of the one that it has ended. */
  replace({ id, fetched }: Entry): void {
    const tombstone = this.#tombstones.peek(id);
    if (tombstone) tombstone.before = fetched;
  }

  covers({ id, fetched }: Entry): boolean {
    return fetched < (this.#tombstones.peek(id)?.before ?? -Infinity);
  }

  /** Tries some of the deletions that failed again. */
  resend(now: number): void {
    if (!this.#anyDue || Math.abs(now - this.#resentAt) < 1000) return;
    this.#resentAt = now;
    const due = [...this.#tombstones.entries()].filter(([, tombstone]) => tombstone.due);
    this.#anyDue = due.length > RESENT_EACH_SECOND;
    for (const [id, tombstone] of due.slice(0, RESENT_EACH_SECOND)) this.#send(id, tombstone);
  }

  async #send(id: string, tombstone: Tombstone): Promise<void> {
    tombstone.due = false;
    if (await this.#remove(id)) return;
    tombstone.due = true;
    this.#anyDue = true;
  }
}
