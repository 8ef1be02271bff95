import type { Clock } from '../runtime/clock.js';
import type { LogEvent } from './event.js';

/** Some 15,000 queries with their answers. Past it, new events are dropped. */
const MAX_QUEUE_BYTES = 64 * 2 ** 20;
/** Each POST carries one event, so a service 10 ms away can take 3,200 a second. */
const MAX_POSTS = 32;
const FIRST_PAUSE_MS = 250;
const LAST_PAUSE_MS = 10_000;
/** An event that has failed this often while others got through is itself the cause, and is dropped. */
const MAX_LONE_FAILURES = 20;

/** Stored, but its signature could not be verified. */
const UNVERIFIED = 434;
/** HTTP's and NENA's statuses that object to the event itself. After any other, a mended service may still take it. */
const REFUSALS = [400, 413, 415, 422, 438, 460, 461, 462, 463];

export const DELIVERY_RESULTS = ['stored', 'unverified', 'refused', 'dropped'] as const;
export type DeliveryResult = (typeof DELIVERY_RESULTS)[number];

/** What happened at one service since the last report. */
export interface DeliveryProgress {
  readonly counts: Partial<Record<DeliveryResult, number>>;
  /** Events that wait or are being sent. */
  readonly queued: number;
  /** Why the service takes no events. Undefined while it does. */
  readonly failure?: string;
  /** The status of the last event that was refused or unverified. */
  readonly objection?: number;
}

/** Gives the HTTP status. Without one, it rejects with an Error whose message says why. */
export type PostEvent = (body: string) => Promise<number>;

interface Entry {
  readonly event: LogEvent;
  loneFailures: number;
  /** How many events the service had taken when this one last failed. */
  takenAtFailure: number;
}

/** The events for one logging service. After a failure it pauses, and then tries one event at a time. */
export class DeliveryQueue {
  readonly #post: PostEvent;
  readonly #clock: Clock;
  readonly #onChange: () => void;
  readonly #waiting: Entry[] = [];
  #bytes = 0;
  #posts = 0;
  #taken = 0;
  #counts: DeliveryProgress['counts'] = {};
  #failure: string | undefined;
  #objection: number | undefined;
  #pause = FIRST_PAUSE_MS;
  #cancelPause: (() => void) | undefined;
  #onEmpty: (() => void) | undefined;

  /** `onChange` is called whenever `takeProgress` has news. */
  constructor(post: PostEvent, clock: Clock, onChange: () => void) {
    this.#post = post;
    this.#clock = clock;
    this.#onChange = onChange;
  }

  add(event: LogEvent): void {
    if (this.#bytes + event.bytes > MAX_QUEUE_BYTES) this.#count('dropped');
    else {
      this.#bytes += event.bytes;
      this.#waiting.push({ event, loneFailures: 0, takenAtFailure: this.#taken });
      this.#sendMore();
    }
    this.#onChange();
  }

  takeProgress(): DeliveryProgress {
    const progress = { counts: this.#counts, queued: this.#queued, failure: this.#failure, objection: this.#objection };
    [this.#counts, this.#objection] = [{}, undefined];
    return progress;
  }

  /** For a stop: ends a pause at once, and resolves when nothing is left. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      this.#pause = FIRST_PAUSE_MS;
      this.#resume();
    });
  }

  get #queued(): number {
    return this.#waiting.length + this.#posts;
  }

  #sendMore(): void {
    if (this.#queued === 0) this.#onEmpty?.();
    while (!this.#cancelPause && this.#posts < (this.#failure ? 1 : MAX_POSTS)) {
      const entry = this.#waiting.shift();
      if (!entry) return;
      this.#send(entry);
    }
  }

  async #send(entry: Entry): Promise<void> {
    this.#posts++;
    const reply = await this.#post(entry.event.body()).catch((error: Error) => error);
    this.#posts--;
    if (reply instanceof Error) this.#retry(entry, reply.message);
    else if (reply >= 200 && reply <= 299) this.#settle(entry, 'stored');
    else if (reply === UNVERIFIED || REFUSALS.includes(reply)) {
      this.#objection = reply;
      this.#settle(entry, reply === UNVERIFIED ? 'unverified' : 'refused');
    } else this.#retry(entry, `HTTP status ${reply}`);
    this.#onChange();
    this.#sendMore();
  }

  /** The service has had its say on the event, which shows that it works. */
  #settle(entry: Entry, result: DeliveryResult): void {
    this.#taken++;
    [this.#failure, this.#pause] = [undefined, FIRST_PAUSE_MS];
    this.#remove(entry, result);
  }

  #retry(entry: Entry, failure: string): void {
    if (entry.takenAtFailure < this.#taken) entry.loneFailures++;
    entry.takenAtFailure = this.#taken;
    // To the back, so that an event on which the service always fails holds up no others.
    if (entry.loneFailures < MAX_LONE_FAILURES) this.#waiting.push(entry);
    else this.#remove(entry, 'dropped');

    this.#failure = failure;
    if (this.#cancelPause) return;
    this.#cancelPause = this.#clock.after(this.#pause, () => this.#resume());
    this.#pause = Math.min(2 * this.#pause, LAST_PAUSE_MS);
  }

  #resume(): void {
    this.#cancelPause?.();
    this.#cancelPause = undefined;
    this.#sendMore();
  }

  #remove({ event }: Entry, result: DeliveryResult): void {
    this.#bytes -= event.bytes;
    this.#count(result);
  }

  #count(result: DeliveryResult): void {
    this.#counts[result] = (this.#counts[result] ?? 0) + 1;
  }
}
