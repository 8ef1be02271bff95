import type { Clock } from '../../runtime/clock.js';
import { type LedgerEntries, type LedgerEntry, ledgerKeyOf } from './entry.js';
import type { StateFile } from './state-file.js';

/**
 * How long tombstones are kept. After a year, no copy of a deleted record is likely to be in transit or in a guide that
 * is switched off.
 */
const TOMBSTONE_MS = 365 * 86_400_000;

/** All that we publish and have learned. It changes one message at a time, on disk first. */
export class Ledger {
  readonly #file: StateFile | undefined;
  readonly #clock: Clock;
  readonly #onChange: (changes: LedgerEntries) => Promise<void>;
  #entries: LedgerEntries = new Map();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(file: StateFile | undefined, clock: Clock, onChange: (changes: LedgerEntries) => Promise<void>) {
    this.#file = file;
    this.#clock = clock;
    this.#onChange = onChange;
  }

  /** Never changed in place. */
  get entries(): LedgerEntries {
    return this.#entries;
  }

  async open(signal: AbortSignal): Promise<void> {
    const stored = (await this.#file?.read(this.#clock, signal)) ?? [];
    this.#entries = new Map(stored.map((entry) => [ledgerKeyOf(entry), entry]));
  }

  /**
   * Runs the work after all earlier work is done. The queue is bounded because each user has only a few items in it.
   */
  runExclusive<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Must be called inside `runExclusive`. If it throws, nothing has changed. */
  async commit(changes: LedgerEntries, forgotten: readonly string[] = []): Promise<void> {
    if (changes.size === 0) return;
    const oldest = this.#clock.now() - TOMBSTONE_MS;
    const next = new Map<string, LedgerEntry>();
    for (const [key, entry] of this.#entries)
      if (entry.kind === 'record' || entry.entered > oldest) next.set(key, entry);
    for (const [key, entry] of changes) next.set(key, entry);
    for (const key of forgotten) next.delete(key);
    await this.#file?.write(next.values());
    this.#entries = next;
    await this.#onChange(changes);
  }
}
