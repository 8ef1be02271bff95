import type { Location } from '../location/location.js';
import type { Region } from '../location/region.js';
import { RegionIndex } from '../location/region-index.js';
import { childToward, isUnder } from '../lost/services.js';
import { Boundaries } from './boundaries.js';
import { byServiceAndOrder, type RegionalRow, type Row, rank, serves } from './ranking.js';
import { type CoverageRecord, isInForce, type UriRecord } from './record.js';

/** Who answers for which service where. It never changes: a reload makes a new one. */
export class CoverageTable {
  readonly records: readonly CoverageRecord[];
  readonly #index = new RegionIndex<RegionalRow>();
  /** The rows without a region, in their order of winning. */
  readonly #everywhere: Row[] = [];
  readonly #byService = new Map<string, Row[]>();
  readonly #boundaries: Boundaries;
  readonly #hasDates: boolean;

  constructor(records: readonly CoverageRecord[]) {
    this.records = records;
    const regional: RegionalRow[] = [];
    for (const [order, record] of records.entries()) {
      const { region } = record;
      const service = record.service?.toLowerCase() ?? '';
      const row = { record, service, order };
      if (region) regional.push({ record, service, order, region, area: region.area });
      else this.#everywhere.push(row);
      const alike = this.#byService.get(service);
      if (alike) alike.push(row);
      else this.#byService.set(service, [row]);
    }
    for (const row of regional) this.#index.add(row.region, row);
    this.#everywhere.sort(byServiceAndOrder);
    this.#boundaries = new Boundaries(regional, this.#index);
    this.#hasDates = records.some(({ start, end }) => start !== undefined || end !== undefined);
  }

  /** Every record that matches, the winner first. With no service, only records for every service match. */
  match(service: string | undefined, location: Location, now: number): CoverageRecord[] {
    const asked = service?.toLowerCase() ?? '';
    const touched: RegionalRow[] = [];
    for (const row of this.#index.near(location)) {
      if (serves(row, asked) && isInForce(row.record, now) && row.region.covers(location)) touched.push(row);
    }
    const records: CoverageRecord[] = [];
    for (const row of rank(touched, location)) records.push(row.record);
    for (const row of this.#everywhere) {
      if (serves(row, asked) && isInForce(row.record, now)) records.push(row.record);
    }
    return records;
  }

  /** Whether any record, at any place or time, covers the service. */
  knows(service: string): boolean {
    const asked = service.toLowerCase();
    return [...this.#byService.keys()].some((known) => known === '' || isUnder(asked, known));
  }

  /** The children of `parent`, or the top-level services. */
  listServices(parent: string | undefined, now: number): string[] {
    const samples = [...this.#byService.values()].flatMap(
      (rows) => rows.find(({ record }) => isInForce(record, now)) ?? [],
    );
    return childrenIn(samples, parent);
  }

  /** The same, of the records that cover the location. */
  listServicesAt(parent: string | undefined, location: Location, now: number): string[] {
    const here = this.#index.near(location).filter(({ region }) => region.covers(location));
    const rows = [...here, ...this.#everywhere].filter(({ record }) => isInForce(record, now));
    return childrenIn(rows, parent);
  }

  /** The record's region, unless a record that beats it for this service overlaps it. */
  boundaryOf(record: UriRecord, service: string, now: number): Region | undefined {
    return this.#boundaries.of(record, service.toLowerCase(), now);
  }

  /** The boundary with this `Region.key`, if `boundaryOf` gives it for some service. */
  boundaryByKey(key: string, now: number): Region | undefined {
    return this.#boundaries.byKey(key, now);
  }

  /** Until when the record's mapping may be used, at the location and anywhere in its boundary. */
  expiryOf(record: UriRecord, service: string, location: Location, now: number): number {
    let until = Math.min(now + record.ttl, record.end ?? Number.POSITIVE_INFINITY);
    if (!this.#hasDates) return until;
    if (this.boundaryOf(record, service, now)) {
      until = this.#boundaries.lastsUntil(record, service.toLowerCase(), now, until);
    }
    // A shape can also change hands when a lesser record starts or a greater one ends, so each date is tried.
    const dates = [...this.#index.near(location), ...this.#everywhere].flatMap(({ record: { start, end } }) =>
      [start ?? now, end ?? now].filter((date) => now < date && date < until),
    );
    if (dates.length === 0) return until;
    const aheadAt = (time: number) => {
      const records = this.match(service, location, time);
      return records.slice(0, records.indexOf(record));
    };
    const ahead = aheadAt(now);
    const overtaken = (date: number) => aheadAt(date).some((other) => !ahead.includes(other));
    return [...new Set(dates)].sort((a, b) => a - b).find(overtaken) ?? until;
  }
}

/** Each child once, spelt as the configuration first has it. */
function childrenIn(rows: readonly Row[], parent: string | undefined): string[] {
  const children = new Map<string, string>();
  for (const { record } of rows.toSorted((a, b) => a.order - b.order)) {
    const child = record.service && childToward(record.service, parent);
    if (child && !children.has(child.toLowerCase())) children.set(child.toLowerCase(), child);
  }
  return [...children.values()];
}
