import type { Clock } from '../../runtime/clock.js';
import type { ReportSync } from '../events.js';
import { RejectedMessage, type RejectionReason } from '../intake/refusal.js';
import { StorageError } from '../store/state-file.js';
import { Unreachable } from './client.js';

/** The peer answered with an error. */
export class PeerError extends Error {}

/**
 * Our pulls, our pushes, and the peer's own requests. Each has its own last error, so success in one hides no failure
 * in another.
 */
export type Activity = 'pull' | 'push' | 'request';

/** A peer's last success, refusals and errors, for the admin port and the log. */
export class PeerStatus {
  lastSuccess: number | undefined;
  refusals = 0;
  readonly #peer: string;
  readonly #clock: Clock;
  readonly #report: ReportSync;
  /** The current error of each activity, the most recent last. */
  readonly #errors = new Map<Activity, string>();

  constructor(peer: string, clock: Clock, report: ReportSync) {
    this.#peer = peer;
    this.#clock = clock;
    this.#report = report;
  }

  get lastError(): string | undefined {
    return [...this.#errors.values()].at(-1);
  }

  /** `counts` is false for an exchange that says nothing of whether our copy of the peer's records is current. */
  succeeded(activity: Activity, counts: boolean): void {
    this.#errors.delete(activity);
    if (counts) this.lastSuccess = this.#clock.now();
  }

  refused(activity: Activity, reason: RejectionReason, cause: string): void {
    this.refusals++;
    this.#note(activity, cause);
    this.#report({ event: 'refused', peer: this.#peer, reason, cause });
  }

  failed(activity: Activity, error: unknown): void {
    if (error instanceof RejectedMessage) {
      this.refused(activity, error.reason, error.message);
      return;
    }
    const isKnown = error instanceof Unreachable || error instanceof PeerError || error instanceof StorageError;
    if (!isKnown) this.#report({ event: 'fault', error });
    const cause = `${activity}: ${isKnown ? error.message : 'a fault in the resolver; see its log'}`;
    // An outage is logged once, not at each retry.
    if (this.#errors.get(activity) !== cause) this.#report({ event: 'failed', peer: this.#peer, cause });
    this.#note(activity, cause);
  }

  #note(activity: Activity, cause: string): void {
    this.#errors.delete(activity);
    this.#errors.set(activity, cause);
  }
}
