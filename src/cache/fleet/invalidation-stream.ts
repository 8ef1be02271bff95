import { z } from 'zod';
import type { Clock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import type { ExpiryRecord } from '../flush/expiries.js';
import type { Filter } from '../flush/filter.js';
import type { Flush } from '../flush/flush-log.js';
import { type CacheOptions, CLOCK_SKEW_MS } from '../options.js';
import type { CacheState } from '../state.js';
import { contradictionSchema, expirySchema, filterSchema, fromText, toText } from '../storage/format.js';
import { type Contradiction, changedAt, supersedes } from '../verify/contradictions.js';
import type { SharedStore, StreamMessage } from './shared-store.js';

const noticeSchema = z.union([
  /**
   * Release 0.1 ignores the field `expiry`, and sees the other: a mark while it is pending, and a gap once it is due,
   * upon which that release expires all that it holds.
   */
  z.object({ expiry: expirySchema, mark: z.literal(true).optional(), gap: z.literal(true).optional() }),
  /** One that was lost and is sent again has the sequence that it first had. */
  z.object({ flush: filterSchema, sequence: z.number().optional() }),
  z.object({ contradiction: contradictionSchema }),
  /** Says nothing. It gives the stream a start, and entries a recent sequence. */
  z.object({ mark: z.literal(true) }),
  /** Notices before this one were lost, as when a replica that lagged took over. */
  z.object({ gap: z.literal(true) }),
]);
type Notice = z.output<typeof noticeSchema>;

const BATCH = 200;
/** The stream gets a message at least this often, so no entry's sequence is much older than the entry. */
const MARK_MS = 3600_000;
/** Contradictions past this many that wait for the store hold for this node only. */
const MAX_UNSENT = 10_000;
/** The last flushes, which we can send again if the store loses them. */
const MAX_HEARD = 200;

function isSame(a: Filter, b: Filter): boolean {
  return JSON.stringify(filterSchema.parse(a)) === JSON.stringify(filterSchema.parse(b));
}

/**
 * Follows the fleet's flushes and contradictions, and adds our own. Each read starts at the last message that we
 * saw. If that is gone, the store was emptied, trimmed or rolled back, and we cannot tell what we missed.
 */
export class InvalidationStream {
  readonly #store: SharedStore;
  readonly #key: string;
  readonly #state: CacheState;
  readonly #options: CacheOptions;
  readonly #clock: Clock;
  readonly #onBreak: () => void;
  readonly #unsent = new Map<string, Contradiction>();
  /** By their sequence. */
  readonly #heard = new Map<number, Flush & { lost: boolean }>();
  /** From the start of the stream, where it is history and not news. */
  #replaying = false;
  /** The message that a rollback took away, until the fleet has been told. */
  #lost: number | undefined;
  #heardAt = 0;
  #trimmedAt = -Infinity;

  constructor(
    store: SharedStore,
    key: string,
    state: CacheState,
    options: CacheOptions,
    clock: Clock,
    onBreak: () => void,
  ) {
    this.#store = store;
    this.#key = key;
    this.#state = state;
    this.#options = options;
    this.#clock = clock;
    this.#onBreak = onBreak;
  }

  /** To be called once, after the snapshot was read and before the first read of the stream. */
  start(): void {
    const [state, clock] = [this.#state, this.#clock];
    const { cursor } = state.streamPosition;
    this.#heardAt = clock.now();
    // A node that has heard nothing yet takes flushes from longer ago than this to be older than its entries.
    if (cursor === 0) state.flushes.advanceTo((clock.now() - CLOCK_SKEW_MS) * 1000);
    // These were found after the last message, so the process may have ended before it could send them.
    for (const contradiction of state.contradictions.all.toReversed())
      if (changedAt(contradiction) * 1000 > cursor) this.announce(contradiction);
  }

  /** Whether the stream exists and we have read it to its end. */
  get caughtUp(): boolean {
    return this.#state.streamPosition.cursor !== 0 && !this.#replaying;
  }

  /** The stream lacks these, or that they have fallen due, or will be trimmed of them while they are still pending. */
  get unsentExpiries(): ExpiryRecord[] {
    const now = this.#clock.now();
    return this.#state.expiries.all.filter(({ at, sharedAt = -Infinity, sharedAsDue }) =>
      at <= now ? !sharedAsDue : !sharedAsDue && sharedAt < now - this.#options.maxTtl - MARK_MS,
    );
  }

  announce(contradiction: Contradiction): void {
    if (this.#unsent.size < MAX_UNSENT && this.#mayBeKept(contradiction.until))
      this.#unsent.set(contradiction.claim, contradiction);
  }

  /** Reads to the end. `onStep` shows that a long catching up is alive. */
  async read(onStep: () => void): Promise<void> {
    const position = this.#state.streamPosition;
    for (;;) {
      const messages = await this.#store.range(this.#key, position.cursor, BATCH);
      onStep();
      if (messages[0]?.sequence === position.cursor) messages.shift();
      else if (position.cursor !== 0) {
        await this.#break();
        continue;
      } else if (messages.length > 0) this.#begin(messages[0].sequence);
      if (messages.length > 0) await inSlices(this.#clock, this.#applyEach(messages, onStep));
      if (messages.length < BATCH - 1) break;
    }
    this.#replaying = false;
  }

  /** Sends some of what is due. The result is undefined if nothing was, and else is to be called after the next read. */
  async send(): Promise<(() => void) | undefined> {
    const { streamPosition: position, flushes } = this.#state;
    const now = this.#clock.now();
    const filters = position.unsent.slice(0, BATCH);
    const notices: Notice[] = [
      ...(this.#lost === undefined ? [] : [{ gap: true } as const]),
      ...filters.map((flush) => ({ flush })),
      ...[...this.#heard.values()]
        .filter(({ lost, sequence }) => lost && this.#mayBeKept(sequence / 1000))
        .map(({ filter, sequence }) => ({ flush: filter, sequence })),
      ...this.unsentExpiries.map(({ filter, at }) => ({ expiry: { filter, at }, [at <= now ? 'gap' : 'mark']: true })),
      ...[...this.#unsent.values()].slice(0, BATCH).map((contradiction) => ({ contradiction })),
    ];
    const quiet = now - this.#heardAt > MARK_MS;
    if (notices.length === 0 && (quiet || flushes.sequence > position.cursor)) notices.push({ mark: true });
    for (const notice of notices) await this.#store.append(this.#key, toText(notice), flushes.sequence);
    await this.#trim();
    if (notices.length === 0) return undefined;
    // Until we have read a flush back it has no sequence, and must be applied by hand to all that we read.
    return () => {
      position.markSent(filters);
    };
  }

  /** Whether an entry that was fetched at that time may still be held somewhere. */
  #mayBeKept(fetched: number): boolean {
    return fetched + this.#options.maxTtl + this.#options.maxStale > this.#clock.now();
  }

  /** A contradiction bars copies fetched for `maxTtl`, and those are kept for `maxTtl` and `maxStale` more. */
  async #trim(): Promise<void> {
    const { maxTtl, maxStale } = this.#options;
    const before = this.#state.streamPosition.cursor - (2 * maxTtl + maxStale + 2 * MARK_MS) * 1000;
    if (before <= 0 || this.#clock.now() - this.#trimmedAt < MARK_MS) return;
    this.#trimmedAt = this.#clock.now();
    await this.#store.trim(this.#key, before);
  }

  async #break(): Promise<void> {
    const { streamPosition: position, contradictions, flushes } = this.#state;
    const [first] = await this.#store.range(this.#key, 0, 1);
    // Entries from before the rollback look sound to a new node, so it has to be told.
    if (first && first.sequence < position.cursor) this.#lost = position.cursor;
    // Nor may we take them for sound ourselves, while the store refuses that notice.
    position.raiseFloor(position.cursor + 1);
    flushes.advanceTo(position.floor);
    position.rewind();
    this.#state.expireAll();
    // Reading the stream from its start strikes off those that it still has.
    for (const contradiction of contradictions.all.toReversed()) this.announce(contradiction);
    for (const flush of this.#heard.values()) flush.lost = true;
    this.#state.expiries.forgetSharing();
    this.#onBreak();
  }

  #begin(first: number): void {
    this.#replaying = true;
    this.#state.streamPosition.raiseFloor(first);
    this.#state.expireAll();
  }

  /** A flush looks at every entry in memory, so many of them must not be applied in one piece. */
  *#applyEach(messages: readonly StreamMessage[], onStep: () => void): Generator<void> {
    for (const message of messages) {
      this.#apply(message);
      onStep();
      yield;
    }
  }

  #apply({ sequence, text }: StreamMessage): void {
    const { streamPosition: position, flushes } = this.#state;
    // What we cannot read may have been a flush.
    const notice = fromText(text, (record) => noticeSchema.parse(record)) ?? { gap: true };
    if ('expiry' in notice) {
      const { filter, at } = notice.expiry;
      this.#state.expire({
        filter,
        at,
        sharedAt: this.#replaying ? sequence / 1000 : this.#clock.now(),
        sharedAsDue: notice.gap,
      });
    } else if ('flush' in notice) {
      // Our own numbers may have run ahead of the stream's, by flushes that we could not send yet.
      const number = notice.sequence ?? (this.#replaying ? sequence : Math.max(sequence, flushes.sequence + 1));
      const [first, filter] = [notice.sequence ?? sequence, notice.flush];
      // A number that we gave to a flush of our own may be that of another in the stream.
      const known = flushes.all.some((flush) => flush.sequence === number && isSame(flush.filter, filter));
      if (!known) this.#state.flush({ sequence: number, filter });
      this.#heard.set(first, { sequence: first, filter, lost: false });
      if (this.#heard.size > MAX_HEARD) this.#heard.delete(Math.min(...this.#heard.keys()));
    } else if ('contradiction' in notice) {
      const unsent = this.#unsent.get(notice.contradiction.claim);
      if (unsent && !supersedes(unsent, notice.contradiction)) this.#unsent.delete(unsent.claim);
      this.#state.contradict(notice.contradiction);
    } else if ('gap' in notice) {
      if (sequence > (this.#lost ?? Infinity)) this.#lost = undefined;
      position.raiseFloor(sequence);
      this.#state.expireAll();
    }
    position.moveTo(sequence);
    flushes.advanceTo(sequence);
    this.#heardAt = this.#replaying ? Math.min(this.#clock.now(), sequence / 1000) : this.#clock.now();
  }
}
