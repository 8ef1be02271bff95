/** The coverage table as a list, and the records that hold one place. */
import type { Assembly } from '../../../assemble.js';
import type { ListedRecord, PlaceReply, RecordList } from '../../../console/api-types.js';
import { formatAddress } from '../../../coverage/records/address-text.js';
import { type CoverageRecord, isInForce } from '../../../coverage/records/record.js';
import { isSite } from '../../../coverage/search/sites.js';
import type { CoverageTable } from '../../../coverage/table/table.js';
import { normalize } from '../../../location/civic.js';
import type { FindService } from '../../../lost/messages.js';
import type { Clock } from '../../../runtime/clock.js';
import type { Steps } from '../../../runtime/steps.js';
import { inOutage } from './outage.js';
import { boxAt, destinationsOf, recordSummary, shortenAll } from './summaries.js';

/** More are found by a narrower search. */
const MAX_LISTED = 100;
/** More than lie on one spot in any sound table. */
const MAX_AT_PLACE = 6;

/** The records, in the table's order, whose text has every word of the search. */
export function* recordsWith(table: CoverageTable, search: string, now: number): Steps<RecordList> {
  const words = normalize(search).split(/[ ,]+/).filter(Boolean);
  const records: ListedRecord[] = [];
  let total = 0;
  for (const record of table.records) {
    yield;
    const text = words.length > 0 ? normalize(textOf(record)) : '';
    if (words.every((word) => text.includes(word)) && ++total <= MAX_LISTED) records.push(listed(record, now));
  }
  return { total, records };
}

function textOf(record: CoverageRecord): string {
  const target = record.kind === 'server' ? record.servers : [record.name, ...record.uris];
  return [...addressesIn(record), ...target, record.service, record.origin].filter(Boolean).join(' ');
}

function addressesIn({ region }: CoverageRecord): string[] {
  return region?.addresses.map(formatAddress) ?? [];
}

function listed(record: CoverageRecord, now: number): ListedRecord {
  return {
    ...recordSummary(record),
    addresses: shortenAll(addressesIn(record)),
    box: record.region?.box ?? (isSite(record) ? boxAt(record.at) : undefined),
    inForce: isInForce(record, now),
  };
}

export function recordsAt(assembly: Assembly, clock: Clock, query: FindService): PlaceReply {
  const records = assembly.resolver.tables.coverage.match(query.service, query.location, clock.now());
  const served = inOutage(assembly, clock, query);
  return {
    records: records.slice(0, MAX_AT_PLACE).map(recordSummary),
    total: records.length,
    wonBy: records.length > 1 ? advantageOf(records[0], records[1]) : undefined,
    outage: { rule: served?.rule ?? 'failure', uris: served ? destinationsOf(served.answer) : [] },
  };
}

/** The first rule of the table's ranking on which the two differ. */
function advantageOf(winner: CoverageRecord, next: CoverageRecord): PlaceReply['wonBy'] {
  if (winner.region && !next.region) return 'region';
  if (winner.service?.length !== next.service?.length) return 'service';
  return winner.region?.area === next.region?.area ? 'order' : 'size';
}
