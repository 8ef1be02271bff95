/** Our own records as mappings: which are new, changed or gone since we last published. */
import type { CoverageRecord } from '../../coverage/records/record.js';
import { collapse } from '../../lost/xml/text.js';
import type { Clock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import { runJob } from '../../runtime/worker.js';
import { inJobBatches } from '../intake/reader.js';
import type { SyncOptions } from '../options.js';
import { digestOf, type LedgerEntries, type LedgerEntry, ledgerKeyOf } from '../store/entry.js';
import { MAX_ID, writeRecord } from '../wire/mapping.js';
import { writeDeletion } from '../wire/write.js';
import type { SignJobInput } from './sign-job.js';
import { TieRanks } from './tie-ranks.js';

/** The least gap between the dates of two versions of a record, since a peer may keep dates in whole seconds. */
const STEP_MS = 1000;

type Publisher = Pick<SyncOptions, 'name' | 'sign'>;

/** The ledger entries, by key, that bring what we have published in line with `records`. Signed if we have a key. */
export async function publicationOf(
  records: readonly CoverageRecord[],
  held: LedgerEntries,
  publisher: Publisher,
  clock: Clock,
  signal: AbortSignal,
): Promise<Map<string, LedgerEntry>> {
  let changed = await inSlices(clock, changesOf(records, held, publisher, clock.now()));
  if (publisher.sign) {
    const signed: string[][] = [];
    for (const mappings of inJobBatches(changed.map(({ xml }) => xml))) {
      const job = { mappings, key: publisher.sign.key };
      for await (const some of runJob<SignJobInput, string[]>('sync/publish/sign-job.js', job, { signal }))
        signed.push(some);
    }
    changed = signed.flat().map((xml, i) => ({ ...changed[i], xml }));
  }
  return new Map(changed.map((entry) => [ledgerKeyOf(entry), entry]));
}

function* changesOf(
  records: readonly CoverageRecord[],
  held: LedgerEntries,
  { name, sign }: Publisher,
  now: number,
): Generator<undefined, LedgerEntry[]> {
  const changed: LedgerEntry[] = [];
  const current = new Set<string>();
  const tieRanks = new TieRanks();
  const signer = digestOf(sign?.cert ?? '');
  const after = (before: LedgerEntry | undefined): number => Math.max(now, (before?.updated ?? 0) + STEP_MS);

  for (const record of records) {
    const { region, service, start = now, end } = record;
    // A record without a region is our own default route. A record that has yet to start would be used by peers at
    // once.
    if (!region || start > now) continue;
    const placeKey = `${service?.toLowerCase()} ${region.key}`;
    const own = record.kind === 'uri' ? record : undefined;
    const content = own ? [own.uris, own.name, own.number, own.ttl, own.at] : record.kind === 'server' && record.tree;
    // Our name keeps the id apart from the id of another guide's record for the same tree.
    const stem = own ? normalizeId(own.id) : digestOf(JSON.stringify([name, placeKey, content]));

    for (const source of record.kind === 'server' ? record.servers : [name]) {
      const rank = tieRanks.rankOf(service, region);
      const digest = digestOf(JSON.stringify([service, region.key, end, content, rank, signer]));
      const id = current.has(ledgerKeyOf({ source, id: stem })) ? normalizeId(`${stem}~${digest}`) : stem;
      const key = ledgerKeyOf({ source, id });
      const before = held.get(key);
      current.add(key);
      if (before?.kind === 'record' && before.peer === undefined && before.digest === digest) continue;
      // Not the record's own date: if our state file was lost, peers may hold a later version from us than we know of.
      const version = { source, id, updated: after(before) };
      const xml = writeRecord(record, version, rank);
      changed.push({ ...version, kind: 'record', xml, digest, entered: now, area: region.area });
    }
    yield;
  }

  for (const [key, entry] of held) {
    if (entry.peer !== undefined || entry.kind !== 'record' || current.has(key)) continue;
    const version = { source: entry.source, id: entry.id, updated: after(entry) };
    changed.push({ ...version, kind: 'deletion', xml: writeDeletion(version), digest: '', entered: now });
    yield;
  }
  return changed;
}

/** The id as a peer will read it: with its white space collapsed, or hashed if it is too long. */
function normalizeId(id: string): string {
  return id.length > MAX_ID ? digestOf(id) : collapse(id);
}
