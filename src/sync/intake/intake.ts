/** The only way by which a peer's records and deletions enter the ledger. */
import { sameName } from '../../lost/names.js';
import type { Clock } from '../../runtime/clock.js';
import { withDeadline } from '../../runtime/clock.js';
import type { ReportSync } from '../events.js';
import { FULL_PULL_EVERY, isNarrowed, mandateOf, type Peer, type SyncOptions } from '../options.js';
import { type LedgerEntries, type LedgerEntry, ledgerKeyOf, type Version } from '../store/entry.js';
import type { Ledger } from '../store/ledger.js';
import { type ConflictResolution, resolveConflicts } from './conflicts.js';
import { merge } from './merge.js';
import { enforceQuota } from './quota.js';
import { type Rejected, readMessage, type SyncMessage } from './reader.js';
import { describe, isBeyondMandate, RejectedMessage } from './refusal.js';

/**
 * A withdrawal moves one guide further with each full pull. After this many it has gone round any likely ring of
 * guides.
 */
const SETTLING_FULL_PULLS = 6;

export interface IntakeResult {
  readonly message: SyncMessage;
  readonly notDeleted: readonly Version[];
  /** The records in an answer to a pull that were skipped as outside the peer's mandate. */
  readonly leftOut: readonly Rejected[];
}

export interface Pull {
  /** For a full pull: what we held from the peer when we asked. */
  readonly expected?: readonly LedgerEntry[];
}

export interface IntakeParts {
  readonly options: SyncOptions;
  readonly ledger: Ledger;
  readonly clock: Clock;
  readonly report: ReportSync;
  readonly stopping: AbortSignal;
}

export class Intake {
  readonly #parts: IntakeParts;

  constructor(parts: IntakeParts) {
    this.#parts = parts;
  }

  /** Reads a message and, if it is a push or answers `pull`, applies it whole. Else it throws, and nothing changes. */
  take(peer: Peer, body: readonly Uint8Array[], pull?: Pull): Promise<IntakeResult> {
    const { ledger, clock, options, stopping } = this.#parts;
    return ledger.runExclusive(() =>
      withDeadline(clock, options.timeout, stopping, (signal) => this.#take(peer, body, pull, signal)),
    );
  }

  async #take(
    peer: Peer,
    body: readonly Uint8Array[],
    pull: Pull | undefined,
    signal: AbortSignal,
  ): Promise<IntakeResult> {
    const { ledger, clock, options, report } = this.#parts;
    const [held, now] = [ledger.entries, clock.now()];
    const signers = new Map([...options.signers].filter(([source]) => peer.sources.includes(source)));
    const learned = signers.size > 0 ? [...held.values()].filter((entry) => entry.peer !== undefined) : [];
    const rules = { mandate: mandateOf(peer), signers, verified: new Set(learned.map(({ digest }) => digest)), now };
    const message = await readMessage(body, { peer: peer.name, rules, clock, signal });
    if (message.type !== (pull ? 'getMappingsResponse' : 'pushMappings'))
      return { message, notDeleted: [], leftOut: [] };
    if (!pull && message.accepted.length + message.rejected.length === 0)
      throw new RejectedMessage('invalid', '<pushMappings> has no <mapping>');

    const { accepted, rejected, overruled } = await this.#checkAgainstLedger(peer, message, held, signal);
    // A peer must answer a pull with all that it has (RFC 6739 §4.2), so only in a push is a record outside its mandate
    // a fault.
    const faults = pull ? rejected.filter(({ objection }) => !isBeyondMandate(objection)) : rejected;
    if (faults.length > 0) throw new RejectedMessage(faults[0].objection.reason, summaryOf(faults), faults);

    const { changes, notDeleted } = merge(held, accepted, {
      narrowed: isNarrowed(peer),
      overruled,
      pulled: pull !== undefined,
      expected: pull?.expected,
      settled: now - SETTLING_FULL_PULLS * FULL_PULL_EVERY * options.interval,
      now,
    });
    await ledger.commit(changes, enforceQuota(peer.name, held, changes));
    const records = [...changes.values()].filter(({ kind }) => kind === 'record').length;
    if (changes.size > 0) report({ event: 'learned', peer: peer.name, records, deletions: changes.size - records });
    return { message, notDeleted, leftOut: rejected };
  }

  /** The checks that depend on what we hold. */
  async #checkAgainstLedger(
    peer: Peer,
    message: SyncMessage,
    held: LedgerEntries,
    signal: AbortSignal,
  ): Promise<Pick<SyncMessage, 'accepted' | 'rejected'> & Pick<ConflictResolution, 'overruled'>> {
    const { options, clock } = this.#parts;
    const ours = (version: Version): LedgerEntry | undefined => {
      const entry = held.get(ledgerKeyOf(version));
      return entry?.peer === undefined ? entry : undefined;
    };
    // In a ring of guides our own records come back to us, which is nobody's fault.
    const isEcho = (version: Version): boolean => version.updated <= (ours(version)?.updated ?? -Infinity);
    const rejected = message.rejected.filter((one) => !isEcho(one));
    const arrivals = message.accepted.filter((one) => !isEcho(one));
    const { barred, overruled } = await resolveConflicts(peer, arrivals, held, options, { clock, signal });

    const accepted: LedgerEntry[] = [];
    for (const arrival of arrivals) {
      const { source, id, updated } = arrival;
      const objection =
        ours(arrival) || sameName(source, options.name)
          ? ({ reason: 'source', cause: 'no peer may speak for our own records' } as const)
          : barred.get(ledgerKeyOf(arrival));
      if (objection) rejected.push({ source, id, updated, objection });
      else accepted.push(arrival);
    }
    return { accepted, rejected, overruled };
  }
}

export function summaryOf(rejected: readonly Rejected[]): string {
  const [first] = rejected;
  return describe(first, first.objection) + (rejected.length > 1 ? ` (and ${rejected.length - 1} more)` : '');
}
