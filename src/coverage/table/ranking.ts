/** The order of winning among records that match one location. */
import type { CivicAddress, Location } from '../../location/location.js';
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

export function byArea(a: RegionalRow, b: RegionalRow): number {
  return byService(a, b) || a.area - b.area || a.order - b.order;
}

/** The longest match first. */
export function byLength(address: CivicAddress): (a: RegionalRow, b: RegionalRow) => number {
  const length = (row: RegionalRow) => row.region.matchLength(address);
  return (a, b) => byService(a, b) || length(b) - length(a) || a.order - b.order;
}

/** What ranks rows of one service, the least first: the area, or for an address minus the elements that match. */
export function sizeAt(row: RegionalRow, location: Location): number {
  return location.kind === 'civic' ? -row.region.matchLength(location) : row.area;
}

/** Whether `rival` wins over `row` where both cover a place with these sizes, for a service that both serve. */
export function beats(rival: Row, rivalSize: number, row: Row, size: number): boolean {
  return (byService(rival, row) || rivalSize - size || rival.order - row.order) < 0;
}
