import { type CoverageRecord, treeName, trustOf } from '../../coverage/records/record.js';
import type { LedgerEntries } from './entry.js';

/** The learned records with their peers, in the order that settles their ties, which is the same however they arrived. */
export function* learnedRecords(entries: LedgerEntries): Generator<undefined, Map<CoverageRecord, string>> {
  const alive = [...entries].filter(([, { record }]) => record);
  alive.sort(([keyA, a], [keyB, b]) => (a.rank ?? 0) - (b.rank ?? 0) || (keyA < keyB ? -1 : 1));
  const rows = new Map<string, [CoverageRecord, string]>();
  for (const [key, { record, id, peer = '' }] of alive) {
    yield;
    if (record?.kind === 'uri') rows.set(key, [record, peer]);
    if (record?.kind !== 'server') continue;
    // A mapping names one server, so a list of equal ones travels as mappings that differ only in their source.
    const list = JSON.stringify([id, record.service, record.region?.key, record.end, trustOf(record)]);
    const [first, sender] = rows.get(list) ?? [record, peer];
    const servers =
      first !== record && first.kind === 'server' ? [...first.servers, ...record.servers] : record.servers;
    rows.set(list, [{ ...record, origin: first.origin, servers, tree: treeName(servers, record.exact) }, sender]);
  }
  return new Map(rows.values());
}
