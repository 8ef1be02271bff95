import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { isUnder } from '../../lost/services.js';
import { finish, type Steps } from '../../runtime/steps.js';
import { MappingBoundaries } from '../answers/mapping-boundaries.js';
import { type ListBoundary, type ServiceList, ServiceLists } from '../answers/service-lists.js';
import { BoundaryBuilder } from '../clipping/boundary-builder.js';
import type { Bounded } from '../clipping/boundary-spec.js';
import { type CoverageRecord, isInForce, type UriRecord } from '../records/record.js';
import { isSite, Sites } from '../search/sites.js';
import { Calendar } from './calendar.js';
import { byServiceAndOrder, lineageOf, type RegionalRow, type Row, rank, serves } from './ranking.js';
import { RowIndex } from './row-index.js';

/** Who answers for which service where. It never changes: a reload makes a new table, and closes the old. */
export class CoverageTable {
  readonly records: readonly CoverageRecord[];
  readonly calendar: Calendar;
  /** The records that say where their service is. */
  readonly sites = new Sites();
  readonly #index = new RowIndex();
  /** The rows without a region, the winner first. */
  readonly #everywhere: Row[] = [];
  readonly #byService = new Map<string, Row[]>();
  readonly #builder: BoundaryBuilder;
  readonly #boundaries: MappingBoundaries;
  readonly #lists: ServiceLists;

  /** `deferred` leaves the table empty, for `inSteps` to fill. */
  constructor(records: readonly CoverageRecord[], deferred = false) {
    this.records = records;
    this.calendar = new Calendar(records);
    this.#builder = new BoundaryBuilder(this.#index, this.calendar);
    this.#boundaries = new MappingBoundaries(this.#builder);
    this.#lists = new ServiceLists({
      index: this.#index,
      builder: this.#builder,
      everywhere: this.#everywhere,
      byService: this.#byService,
    });
    if (!deferred) finish(this.#fill());
  }

  /** Builds the table in short steps, so that a reload does not hold up queries. */
  static *inSteps(records: readonly CoverageRecord[]): Steps<CoverageTable> {
    const table = new CoverageTable(records, true);
    yield* table.#fill();
    return table;
  }

  *#fill(): Steps {
    for (const [order, record] of this.records.entries()) {
      const { region } = record;
      const service = record.service?.toLowerCase() ?? '';
      const row = { record, service, order };
      if (isSite(record)) this.sites.add(service, record);
      if (region) {
        const regional = { record, service, order, region, area: region.area };
        this.#index.add(regional);
        this.#boundaries.add(regional);
      } else if (!isSite(record)) this.#everywhere.push(row);
      const sameService = this.#byService.get(service);
      if (sameService) sameService.push(row);
      else this.#byService.set(service, [row]);
      yield;
    }
    this.#everywhere.sort(byServiceAndOrder);
  }

  /** Every record that matches, the winner first. With no service, only records for every service match. */
  match(service: string | undefined, location: Location, now: number, counts = isInForce): CoverageRecord[] {
    const asked = service?.toLowerCase() ?? '';
    const touched: RegionalRow[] = [];
    for (const row of this.#index.near(location)) {
      if (serves(row, asked) && counts(row.record, now) && row.region.covers(location)) touched.push(row);
    }
    const records: CoverageRecord[] = [];
    for (const row of rank(touched, location)) records.push(row.record);
    for (const row of this.#everywhere) {
      if (serves(row, asked) && counts(row.record, now)) records.push(row.record);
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
    return this.#lists.all(parent, now);
  }

  /**
   * As `listServices`, at a location. A boundary is included if it is wanted and can be made: until it expires, every
   * place in it gets this list.
   */
  listAt(parent: string | undefined, location: Location, now: number, withBoundary: boolean): ServiceList {
    return this.#lists.at(parent, location, now, withBoundary);
  }

  /** A boundary that `listAt` gave, by its `Region.key`. */
  listBoundaryByKey(key: string, now: number): ListBoundary | undefined {
    return this.#lists.byKey(key, now);
  }

  /** An area where the record wins for this service, in the location's profile. None unless it wins at the location. */
  boundaryOf(record: UriRecord, service: string, location: Location, now: number): Region | undefined {
    return this.#bounded(record, service, location, now)?.boundary;
  }

  /** A boundary that `boundaryOf` gave, by its `Region.key`. */
  boundaryByKey(key: string, now: number): Region | undefined {
    return this.#boundaries.byKey(key, now);
  }

  /** Until when the record's mapping may be used, at the location and anywhere in its boundary. */
  expiryOf(record: UriRecord, service: string, location: Location, now: number): number {
    let until = Math.min(now + record.ttl, record.end ?? Number.POSITIVE_INFINITY);
    if (this.calendar.nextDate(now) >= until) return until;
    until = Math.min(until, this.#bounded(record, service, location, now)?.until ?? until);
    // The winner for a shape can also change when a lower-ranked record starts or a higher-ranked record ends, so each
    // date is tried.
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

  /** Resolves when no boundary is being made in the background. */
  settled(): Promise<void> {
    return this.#builder.settled();
  }

  /** Stops making boundaries in the background. The table still answers, with smaller boundaries in their place. */
  close(): Promise<void> {
    return this.#builder.close();
  }

  #bounded(record: UriRecord, service: string, location: Location, now: number): Bounded | undefined {
    if (!record.region || this.match(service, location, now)[0] !== record) return undefined;
    // A service that no record names has the rivals of its nearest ancestor, so made-up services cause no new work.
    const asked = service.toLowerCase();
    const known = this.#byService.has(asked)
      ? asked
      : lineageOf(asked).find((ancestor) => this.#byService.has(ancestor));
    return this.#boundaries.of(record, known ?? '', location, now);
  }
}
