import { LRUCache } from 'lru-cache';
import type { StoredEntry } from '../entry.js';

/** Every answer from upstream makes one, so a long outage of the store outruns this. */
const MAX_ENDINGS = 5000;
const RESENT_EACH_SECOND = 500;

interface Ending {
  /** Entries whose query left before this time are ended. */
  before: number;
  /** The store may still have one. */
  due: boolean;
}

/** The questions whose older entry an answer has ended. A slow read may still bring it, and its deletion may fail. */
export class Tombstones {
  readonly #remove: (question: string) => Promise<boolean>;
  readonly #endings = new LRUCache<string, Ending>({ max: MAX_ENDINGS });
  #anyDue = false;
  #resentAt = -Infinity;

  /** `remove` deletes an entry from the store, and says whether it could. */
  constructor(remove: (question: string) => Promise<boolean>) {
    this.#remove = remove;
  }

  end(question: string, now: number): void {
    const ending = { before: now + 1, due: false };
    this.#endings.set(question, ending);
    this.#send(question, ending);
  }

  /** The entry is on its way to the store, behind the deletion of the one that it has ended. */
  replace({ question, fetched }: StoredEntry): void {
    const ending = question === undefined ? undefined : this.#endings.peek(question);
    if (ending) ending.before = fetched;
  }

  covers({ question, fetched }: StoredEntry): boolean {
    return question !== undefined && fetched < (this.#endings.peek(question)?.before ?? -Infinity);
  }

  /** Tries some of the deletions that failed again. */
  resend(now: number): void {
    if (!this.#anyDue || Math.abs(now - this.#resentAt) < 1000) return;
    this.#resentAt = now;
    const due = [...this.#endings.entries()].filter(([, ending]) => ending.due);
    this.#anyDue = due.length > RESENT_EACH_SECOND;
    for (const [question, ending] of due.slice(0, RESENT_EACH_SECOND)) this.#send(question, ending);
  }

  async #send(question: string, ending: Ending): Promise<void> {
    ending.due = false;
    if (await this.#remove(question)) return;
    ending.due = true;
    this.#anyDue = true;
  }
}
