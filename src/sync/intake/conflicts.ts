/**
 * Decides between two peers' versions of one record. A peer that is limited to some services or a region has no say
 * outside them.
 */

import { isNarrowed, mandateOf, type Peer, type SyncOptions } from '../options.js';
import { type LedgerEntries, type LedgerEntry, ledgerKeyOf } from '../store/entry.js';
import { type ReadContext, type Rejected, readMappings } from './reader.js';
import type { Objection } from './refusal.js';

export interface ConflictResolution {
  /** By key, the arrivals that would replace or delete a record that their peer may not speak for. */
  readonly barred: ReadonlyMap<string, Objection>;
  /** The keys whose held entry does not count against the arrival, whatever its date. */
  readonly overruled: ReadonlySet<string>;
}

export async function resolveConflicts(
  sender: Peer,
  arrivals: readonly LedgerEntry[],
  held: LedgerEntries,
  { peers, signers }: Pick<SyncOptions, 'peers' | 'signers'>,
  reading: Pick<ReadContext, 'clock' | 'signal'>,
): Promise<ConflictResolution> {
  const beyondMandate = async (peer: Peer, entries: readonly LedgerEntry[]): Promise<Rejected[]> => {
    if (!isNarrowed(peer)) return [];
    const mappings = entries.map(({ xml }) => xml);
    return (await readMappings(mappings, { ...reading, peer: peer.name, rules: { mandate: mandateOf(peer) } }))
      .rejected;
  };
  const conflicts = arrivals.flatMap((arrival) => {
    const before = held.get(ledgerKeyOf(arrival));
    return before && before.peer !== sender.name ? [{ arrival, before }] : [];
  });

  const targets = conflicts
    .filter(({ arrival, before }) => before.record && (arrival.updated >= before.updated || !arrival.record))
    .map(({ before }) => before);
  const cause = 'it would replace a record that the peer may not speak for';
  const notAllowed = await beyondMandate(sender, targets);
  const barred = new Map(notAllowed.map((one) => [ledgerKeyOf(one), { reason: one.objection.reason, cause }]));

  // Had the arrival come first, the other peer would have been barred. It must not win by taking the id in advance.
  const losers = conflicts.filter(
    ({ arrival, before }) =>
      arrival.record &&
      arrival.updated <= before.updated &&
      arrival.digest !== before.digest &&
      !(before.record && isNarrowed(sender)) &&
      // A signed version is known to come from its source, whichever peer sent it.
      !signers.has(arrival.source.toLowerCase()),
  );
  const overruled = new Set<string>();
  for (const holder of peers) {
    const lost = losers.filter(({ before }) => before.peer === holder.name).map(({ arrival }) => arrival);
    for (const one of await beyondMandate(holder, lost)) overruled.add(ledgerKeyOf(one));
  }
  return { barred, overruled };
}
