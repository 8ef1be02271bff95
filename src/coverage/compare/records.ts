/** Which records of a table were added, removed and changed. It reads no geometry, so a reload can afford it. */
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Steps } from '../../runtime/steps.js';
import type { CoverageRecord } from '../records/record.js';

export interface RecordChanges {
  readonly added: readonly CoverageRecord[];
  readonly removed: readonly CoverageRecord[];
  /** As they now are. */
  readonly changed: readonly CoverageRecord[];
}

/**
 * Most records have no id of their own, and an export may list them in any order. So a record counts as changed if an
 * old one of its service has its id, or else its place, or else its destination and an area close to its own.
 */
export function* compareRecords(
  before: readonly CoverageRecord[],
  after: readonly CoverageRecord[],
): Steps<RecordChanges> {
  const same = yield* withoutPairs({ before, after }, contentOf);
  const withId = yield* withoutPairs(same, idOf);
  const withPlace = yield* withoutPairs(withId, placeOf);
  const left = yield* withoutMovedBorders(withPlace);
  const added = new Set(left.after);
  return { added: left.after, removed: left.before, changed: same.after.filter((record) => !added.has(record)) };
}

interface Unpaired {
  readonly before: readonly CoverageRecord[];
  readonly after: readonly CoverageRecord[];
}

/** Pairs old and new records that have the same key, one to one. A record without a key stays unpaired. */
function* withoutPairs(
  { before, after }: Unpaired,
  keyOf: (record: CoverageRecord) => string | undefined,
): Steps<Unpaired> {
  const waiting = new Map<string | undefined, CoverageRecord[]>();
  for (const record of before) {
    const key = keyOf(record);
    if (!waiting.get(key)?.push(record)) waiting.set(key, [record]);
    yield;
  }
  const unpaired: CoverageRecord[] = [];
  for (const record of after) {
    const key = keyOf(record);
    if (key === undefined || !waiting.get(key)?.pop()) unpaired.push(record);
    yield;
  }
  return { before: [...waiting.values()].flat(), after: unpaired };
}

function* withoutMovedBorders({ before, after }: Unpaired): Steps<Unpaired> {
  const index = new RegionIndex<CoverageRecord>();
  for (const record of before) {
    if (record.region?.shapes.length) index.add(record.region, record);
    yield;
  }
  const waiting = new Set(before);
  const unpaired: CoverageRecord[] = [];
  for (const record of after) {
    const route = routeOf(record);
    const nearby = record.region?.shapes.length ? index.around(record.region) : [];
    const former = nearby.find((other) => waiting.has(other) && routeOf(other) === route);
    if (former) waiting.delete(former);
    else unpaired.push(record);
    yield;
  }
  return { before: [...waiting], after: unpaired };
}

/** All but where the record was read, and `updated`, which is by default the time of its file. */
function contentOf(record: CoverageRecord): string {
  return JSON.stringify({ ...record, region: record.region?.key, origin: undefined, updated: undefined });
}

function idOf(record: CoverageRecord): string | undefined {
  return record.kind === 'uri' ? JSON.stringify([record.service?.toLowerCase(), record.id]) : undefined;
}

function placeOf(record: CoverageRecord): string {
  return JSON.stringify([
    record.service?.toLowerCase(),
    record.region?.key,
    record.kind === 'uri' ? record.at : undefined,
  ]);
}

function routeOf(record: CoverageRecord): string {
  return JSON.stringify([record.service?.toLowerCase(), record.kind === 'uri' ? record.uris : record.servers]);
}
