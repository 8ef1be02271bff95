/** The order of winning among records that match one location. */
import type { Location, Shape } from '../../location/location.js';
import { samplesOf } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { isUnder } from '../../lost/services.js';
import type { CoverageRecord } from '../records/record.js';

/** A record with what ranks it, worked out once. */
export interface Row {
  readonly record: CoverageRecord;
  /** In lower case; empty for every service. */
  readonly service: string;
  /** Its place in the configuration, which settles ties. */
  readonly order: number;
}

export interface RegionalRow extends Row {
  readonly region: Region;
  readonly area: number;
}

export function isRegional(row: Row): row is RegionalRow {
  return 'region' in row;
}

/** `asked` is in lower case, and empty when no service was asked. */
export function serves(row: Row, asked: string): boolean {
  return row.service === '' || isUnder(asked, row.service);
}

/** The services whose records serve `asked`, from itself up to the empty string, which stands for every service. */
export function lineageOf(asked: string): string[] {
  const lineage = [asked];
  for (let end = asked.length - 1; end >= 0; end--) {
    if (end === 0 || asked[end] === '.' || asked[end] === ':') lineage.push(asked.slice(0, end));
  }
  return lineage;
}

/** Services that cover one asked service are all its ancestors, so the longer text is the more specific. */
function byService(a: Row, b: Row): number {
  return b.service.length - a.service.length;
}

export function byServiceAndOrder(a: Row, b: Row): number {
  return byService(a, b) || a.order - b.order;
}

function byArea(a: RegionalRow, b: RegionalRow): number {
  return byService(a, b) || a.area - b.area || a.order - b.order;
}

/** Sorts rows that all cover the location, the winner first. */
export function rank(rows: RegionalRow[], location: Location): RegionalRow[] {
  if (rows.length < 2) return rows;
  if (location.kind === 'civic') {
    const length = (row: RegionalRow) => row.region.matchLength(location);
    return rows.sort((a, b) => byService(a, b) || length(b) - length(a) || a.order - b.order);
  }
  rows.sort(byArea);
  return location.kind === 'Point' || rows[0].region.holds(location) ? rows : byShare(rows, location);
}

/** RFC 5222 §12.2. Each sample counts for the one row that wins it, so a county gets none of its city's area. */
function byShare(ranked: readonly RegionalRow[], shape: Shape): RegionalRow[] {
  const shares = ranked.map((row) => ({ row, won: 0 }));
  for (const sample of samplesOf(shape)) {
    const winner = shares.find(({ row }) => row.region.covers(sample));
    if (winner) winner.won++;
  }
  return shares.sort((a, b) => b.won - a.won).map(({ row }) => row);
}

/** What ranks rows of one service, the least first: the area, or for an address minus the elements that match. */
export function sizeAt(row: RegionalRow, location: Location): number {
  return location.kind === 'civic' ? -row.region.matchLength(location) : row.area;
}

/** Whether `rival` wins over `row` where both cover a place with these sizes, for a service that both serve. */
export function beats(rival: Row, rivalSize: number, row: Row, size: number): boolean {
  return (byService(rival, row) || rivalSize - size || rival.order - row.order) < 0;
}
