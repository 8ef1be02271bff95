import type { Clock } from '../../runtime/clock.js';
import type { FleetState } from '../events.js';
import type { InvalidationStream } from './invalidation-stream.js';

/** How soon a flush reaches this node. Reading the stream is also how we know that the store is up. */
const ROUND_MS = 100;
/** While the first connection is made, rounds come faster. */
const CONNECTING_ROUND_MS = 10;
/** For so long a failure is no news: at the start, and after a refused write, when a replica is left for its master. */
const CONNECTING_MS = 1000;
/** A store that takes this long over one read is frozen, and no query should wait for it. */
const FROZEN_MS = 400;
/** If this process was paused for longer, flushes may have passed it by. */
const MAX_LAG_MS = 1000;
/** Where some writes fail and others do not, as with one shard down, the state must not flap. */
const RECOVERY_MS = 5000;

/** Keeps the stream in step, round after round, and knows from that what state the store is in. */
export class StoreMonitor {
  state: FleetState = 'connecting';
  readonly #stream: InvalidationStream;
  readonly #probe: () => Promise<void>;
  readonly #clock: Clock;
  readonly #onChange: (state: FleetState, cause?: string) => void;
  readonly #onRound: () => void;
  #failingSince: number | undefined;
  #readAt = -Infinity;
  #refusal: { readonly at: number; readonly cause: string } | undefined;
  #cancelRound: (() => void) | undefined;
  #cancelWatch: (() => void) | undefined;
  #next: { readonly promise: Promise<void>; readonly resolve: () => void } | undefined;
  #hurried = false;
  #closed = false;

  /** `probe` makes a small write. `onRound` is called after each round in which the stream was read. */
  constructor(
    stream: InvalidationStream,
    probe: () => Promise<void>,
    clock: Clock,
    onChange: (state: FleetState, cause?: string) => void,
    onRound: () => void,
  ) {
    this.#stream = stream;
    this.#probe = probe;
    this.#clock = clock;
    this.#onChange = onChange;
    this.#onRound = onRound;
  }

  start(): void {
    this.#stream.start();
    this.#schedule(0);
  }

  /** Whether entries may be read and written. */
  get usable(): boolean {
    return (
      !this.#closed && this.state !== 'down' && this.#stream.caughtUp && this.#clock.now() - this.#readAt < MAX_LAG_MS
    );
  }

  wrote(error: Error | undefined): void {
    const now = this.#clock.now();
    if (error) this.#refusal = { at: now, cause: error.message };
    else if (this.#refusal && now - this.#refusal.at >= RECOVERY_MS) this.#refusal = undefined;
  }

  /** Starts the next round as soon as may be. */
  hurry(): void {
    if (this.state === 'down') return;
    if (this.#cancelRound) this.#schedule(0);
    else this.#hurried = true;
  }

  nextRound(): Promise<void> {
    if (!this.#next) {
      let resolve = (): void => {};
      const promise = new Promise<void>((done) => {
        resolve = done;
      });
      this.#next = { promise, resolve };
    }
    return this.#next.promise;
  }

  close(): void {
    this.#closed = true;
    this.#cancelRound?.();
    this.#cancelWatch?.();
  }

  #schedule(ms: number): void {
    this.#cancelRound?.();
    if (!this.#closed) this.#cancelRound = this.#clock.after(ms, () => this.#round());
  }

  async #round(): Promise<void> {
    this.#cancelRound = undefined;
    this.#hurried = false;
    this.#watch();
    try {
      await this.#read();
      const afterRead = await this.#stream.send().catch((error: Error) => this.wrote(error));
      if (afterRead) {
        this.wrote(undefined);
        await this.#read();
        afterRead();
      }
      if (this.#refusal && this.#clock.now() - this.#refusal.at >= RECOVERY_MS) {
        this.wrote(
          await this.#probe().then(
            () => undefined,
            (error: Error) => error,
          ),
        );
      }
      this.#become(this.#refusal ? 'read-only' : 'up', this.#refusal?.cause);
      this.#failingSince = undefined;
      this.#onRound();
    } catch (error) {
      this.#failed(error instanceof Error ? error.message : String(error));
    }
    this.#cancelWatch?.();
    this.#next?.resolve();
    this.#next = undefined;
    this.#schedule(this.#hurried ? 0 : this.state === 'connecting' ? CONNECTING_ROUND_MS : ROUND_MS);
  }

  #failed(cause: string): void {
    const now = this.#clock.now();
    this.#failingSince ??= now;
    this.#readAt = -Infinity;
    // The next connection may be to another server, so it is probed at once.
    this.#refusal &&= { ...this.#refusal, at: -Infinity };
    const expected = this.state === 'connecting' || this.#refusal !== undefined;
    if (!expected || now - this.#failingSince >= CONNECTING_MS) this.#become('down', cause);
  }

  async #read(): Promise<void> {
    const started = this.#clock.now();
    await this.#stream.read(() => this.#watch());
    this.#readAt = started;
  }

  #watch(): void {
    this.#cancelWatch?.();
    if (this.#closed) return;
    this.#cancelWatch = this.#clock.after(FROZEN_MS, () => {
      // If it was this process that stalled, the reply is waiting to be read.
      this.#cancelWatch = this.#clock.after(0, () => this.#become('down', `no reply in ${FROZEN_MS} ms`));
    });
  }

  #become(state: FleetState, cause?: string): void {
    if (state === this.state || this.#closed) return;
    this.state = state;
    this.#onChange(state, cause);
  }
}
