import { PeriodicTask } from '../../runtime/periodic-task.js';
import type { TlsOptions } from '../../upstream/http/dialer.js';
import { Unreachable } from './client.js';
import { type PeerParts, Puller } from './puller.js';
import { Pusher } from './pusher.js';
import type { Activity } from './status.js';

/**
 * The least time between early retries, so that a peer that can call us while we cannot call it does not undo our
 * backoff.
 */
const MIN_EARLY_RETRY_MS = 10_000;

/** Decides when we pull from and push to a peer that has a URL. */
export class PeerSchedule {
  readonly #parts: PeerParts;
  /** None for a peer that may only read, since nothing that it sent could be used. */
  readonly #pulls: PeriodicTask | undefined;
  readonly #pushes: PeriodicTask;
  readonly #pusher: Pusher;
  /** The activities whose last call got no answer. */
  readonly #unanswered = new Set<Activity>();
  #lastEarlyRetry = 0;

  constructor(parts: PeerParts) {
    const [puller, pusher] = [new Puller(parts), new Pusher(parts)];
    this.#parts = parts;
    this.#pusher = pusher;
    this.#pulls = parts.peer.sources.length > 0 ? this.#periodicTask('pull', () => puller.pull()) : undefined;
    this.#pushes = this.#periodicTask('push', () => pusher.push());
  }

  get isUnreachable(): boolean {
    return this.#unanswered.has('pull');
  }

  start(): void {
    this.#pulls?.wake();
  }

  /** There may be something to push. A peer that is failing gets it when its wait is over. */
  changed(): void {
    if (!this.#pushes.isFailing) this.#pushes.wake();
  }

  /** The peer has called us, so if it was down it need not wait for our next retry. */
  peerCalled(): void {
    const now = this.#parts.clock.now();
    if (this.#unanswered.size === 0 || now - this.#lastEarlyRetry < MIN_EARLY_RETRY_MS) return;
    this.#lastEarlyRetry = now;
    if (this.#unanswered.has('pull')) this.#pulls?.wake();
    if (this.#unanswered.has('push')) this.#pushes.wake();
  }

  pulled(): void {
    this.#pusher.pulled();
  }

  renew(tls: TlsOptions): void {
    this.#parts.client.renew(tls);
  }

  async close(): Promise<void> {
    await Promise.all([this.#pulls?.stop(), this.#pushes.stop(), this.#parts.client.close()]);
  }

  #periodicTask(activity: Activity, work: () => Promise<void>): PeriodicTask {
    const { clock, options, status, stopping } = this.#parts;
    return new PeriodicTask(clock, options.interval, async () => {
      try {
        await work();
        this.#unanswered.delete(activity);
        return true;
      } catch (error) {
        if (error instanceof Unreachable) this.#unanswered.add(activity);
        else this.#unanswered.delete(activity);
        if (!stopping.aborted) status.failed(activity, error);
        return false;
      }
    });
  }
}
