/** What a peer's message changes. The outcome does not depend on the order in which versions arrive. */
import { sameName } from '../../lost/names.js';
import { type LedgerEntries, type LedgerEntry, ledgerKeyOf, type Version } from '../store/entry.js';

export interface MergeContext {
  /** The peer is limited to some services or a region. */
  readonly narrowed: boolean;
  /** The keys whose held entry came from a peer that has no say over what now arrives. */
  readonly overruled: ReadonlySet<string>;
  /** The message answers a pull, so it says what the peer has now and is no late copy. */
  readonly pulled: boolean;
  /** For a full pull: what we held from the peer when we asked. */
  readonly expected?: readonly LedgerEntry[];
  /** A record that was withdrawn before this time may come back by way of any peer. */
  readonly settled: number;
  readonly now: number;
}

export interface Merged {
  readonly changes: Map<string, LedgerEntry>;
  readonly notDeleted: Version[];
}

export function merge(held: LedgerEntries, arrivals: readonly LedgerEntry[], context: MergeContext): Merged {
  const changes = new Map<string, LedgerEntry>();
  const notDeleted: Version[] = [];
  for (const arrival of arrivals) {
    const key = ledgerKeyOf(arrival);
    const before = changes.get(key) ?? (context.overruled.has(key) ? undefined : held.get(key));
    if (arrival.kind === 'deletion' && (!before || before.kind === 'unmatched')) notDeleted.push(arrival);
    const isUnmatched = arrival.kind === 'deletion' && context.narrowed && !isKnownToSender(before, arrival);
    const next: LedgerEntry = isUnmatched ? { ...arrival, kind: 'unmatched', xml: '' } : arrival;
    if (!before || supersedes(next, before, context)) changes.set(key, next);
  }

  const listed = new Set(context.expected && arrivals.map(ledgerKeyOf));
  for (const entry of context.expected ?? []) {
    const key = ledgerKeyOf(entry);
    // An entry that a push has changed since we asked is newer than this answer.
    if (listed.has(key) || held.get(key) !== entry) continue;
    const { source, id, updated, peer } = entry;
    changes.set(key, { source, id, updated, peer, kind: 'withdrawn', xml: '', digest: '', entered: context.now });
  }
  return { changes, notDeleted };
}

/**
 * Whether a deletion's target is known to lie within the sender's mandate. A live record has just been checked, and the
 * sender's own tombstone was checked earlier.
 */
function isKnownToSender(before: LedgerEntry | undefined, { peer }: LedgerEntry): boolean {
  return before !== undefined && (before.kind === 'record' || (before.kind !== 'unmatched' && before.peer === peer));
}

function supersedes(next: LedgerEntry, before: LedgerEntry, { pulled, settled }: MergeContext): boolean {
  // An unmatched deletion binds only the peer that sent it.
  if (next.kind === 'unmatched' && before.peer !== next.peer) return false;
  if (before.kind === 'unmatched' && before.peer !== next.peer) return true;
  if (next.updated !== before.updated) return next.updated > before.updated;
  // A deletion may bear the date of what it deletes (RFC 6739 §5.3).
  if (next.kind === 'deletion') return before.kind !== 'deletion';
  if (!pulled || before.kind === 'deletion' || before.kind === 'unmatched') return false;
  // Prefer the copy that came straight from its source, so that no other guide can withdraw it.
  if (before.kind === 'record') return isFirstHand(next) && !isFirstHand(before);
  // Another peer's copy may be our own, returned by a ring of guides. It would then keep itself alive for ever.
  return next.peer === before.peer || isFirstHand(next) || before.entered < settled;
}

/** Whether the entry came straight from its source. A peer's default name is its URL's host, with any port. */
function isFirstHand({ peer = '', source }: LedgerEntry): boolean {
  return sameName(peer.replace(/:\d+$/, ''), source);
}
