import type { Location } from '../../location/location.js';
import { boxesOf } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { isOverBudget, spend, withinBudget } from '../../location/work.js';
import { finish, type Steps } from '../../runtime/steps.js';
import { MappingBoundaries } from '../answers/mapping-boundaries.js';
import { PassableBoundaries, type PassableBoundary } from '../answers/passable-boundaries.js';
import { type ListBoundary, type ServiceList, ServiceLists } from '../answers/service-lists.js';
import { BoundaryBuilder } from '../clipping/boundary-builder.js';
import type { Bounded } from '../clipping/boundary-spec.js';
import { MAX_CLIPPED_POINTS } from '../clipping/clip.js';
import { ClipQueue, pointsOfJob } from '../clipping/clip-queue.js';
import type { ClipFailure } from '../clipping/failure.js';
import { type CoverageRecord, isInForce, type UriRecord } from '../records/record.js';
import { isSite, Sites } from '../search/sites.js';
import { Calendar, changeAfter } from './calendar.js';
import { rank, rowsCovering } from './matching.js';
import { byServiceAndOrder, lineageOf, type Row, serves } from './ranking.js';
import { RowIndex } from './row-index.js';

/** A larger region is indexed while the table is built. Its first query would otherwise take over a few milliseconds. */
const MAX_UNPREPARED_POINTS = 20_000;
/** For trying the dates at which a mapping may be overtaken. Past it, the mapping expires at the table's next date. */
const EXPIRY_LOOKS = 300_000;
const LOOKS_PER_DATE = 1000;
const MAX_DATED_ROWS = 1000;
/** `tryBoundaries` clips about this many points, in some tens of seconds at most. */
const TRIED_POINTS = 2_000_000;
const SMALL_POINTS = 2000;

/** Who answers for which service where. It never changes: a reload makes a new table, and closes the old. */
export class CoverageTable {
  readonly records: readonly CoverageRecord[];
  readonly calendar: Calendar;
  /** The records that say where their service is. */
  readonly sites = new Sites();
  readonly #index: RowIndex;
  /** The rows without a region, the winner first. */
  readonly #everywhere: Row[] = [];
  readonly #byService = new Map<string, Row[]>();
  readonly #servicesWithRegions = new Set<string>();
  readonly #clipQueue = new ClipQueue();
  readonly #boundaries: MappingBoundaries;
  readonly #passable: PassableBoundaries;
  readonly #lists: ServiceLists;
  /** A mapping of our own needs its match several times, and that of a shape is dear. */
  #lastMatch: { location: Location; asked: string; now: number; records: CoverageRecord[] } | undefined;

  /** `deferred` leaves the table empty, for `inSteps` to fill. */
  constructor(records: readonly CoverageRecord[], deferred = false) {
    this.records = records;
    this.calendar = new Calendar(records);
    this.#index = new RowIndex(this.calendar);
    const builder = new BoundaryBuilder(this.#index, this.#clipQueue);
    const sources = { index: this.#index, builder, everywhere: this.#everywhere };
    this.#boundaries = new MappingBoundaries(builder);
    this.#passable = new PassableBoundaries({ ...sources, clipQueue: this.#clipQueue });
    this.#lists = new ServiceLists({ ...sources, byService: this.#byService });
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
        if (region.points > MAX_UNPREPARED_POINTS) yield* region.prepare();
        const regional = { record, service, order, region, area: region.area };
        this.#index.add(regional);
        this.#servicesWithRegions.add(service);
        this.#boundaries.add(regional);
      } else if (!isSite(record)) this.#everywhere.push(row);
      const sameService = this.#byService.get(service);
      if (sameService) sameService.push(row);
      else this.#byService.set(service, [row]);
      yield;
    }
    this.#everywhere.sort(byServiceAndOrder);
    yield* this.sites.prepare();
  }

  /** Every record that matches, the winner first. With no service, only records for every service match. */
  match(service: string | undefined, location: Location, now: number, counts = isInForce): CoverageRecord[] {
    const asked = service?.toLowerCase() ?? '';
    const last = this.#lastMatch;
    const isUsual = counts === isInForce;
    if (isUsual && last?.location === location && last.asked === asked && last.now === now) return last.records.slice();
    const isWanted = (row: Row) => serves(row, asked) && counts(row.record, now);
    const records: CoverageRecord[] = [];
    const ranked = rank(this.#index, rowsCovering(this.#index, location, isWanted), location);
    for (const row of ranked) records.push(row.record);
    for (const row of this.#everywhere) if (isWanted(row)) records.push(row.record);
    if (isUsual && location.kind !== 'Point' && !isOverBudget() && records.some(({ kind }) => kind === 'uri'))
      this.#lastMatch = { location, asked, now, records: records.slice() };
    return records;
  }

  /** Whether any record, at any place or time, covers the service. */
  knows(service: string): boolean {
    const asked = service.toLowerCase();
    return lineageOf(asked).some((ancestor) => this.#byService.has(ancestor));
  }

  /** Whether any record with a region, at any time, covers the service. If not, one record wins it everywhere. */
  hasRegionsFor(service: string): boolean {
    const services = this.#servicesWithRegions;
    return services.size > 0 && lineageOf(service.toLowerCase()).some((ancestor) => services.has(ancestor));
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

  /**
   * The part of a boundary from the tree named `tree` in which this table gives the service to that tree. It never
   * waits: what must be clipped is `pending` until the worker thread is done.
   */
  passableBoundary(boundary: Region, service: string | undefined, tree: string, now: number): PassableBoundary {
    return this.#passable.of(boundary, this.#knownService(service ?? ''), tree, now);
  }

  /** A boundary that `boundaryOf` gave or `passableBoundary` cut down, by its `Region.key`. */
  boundaryByKey(key: string, now: number): Region | undefined {
    return this.#boundaries.byKey(key, now);
  }

  /** Until when the record's mapping may be used, at the location and anywhere in its boundary. */
  expiryOf(record: UriRecord, service: string, location: Location, now: number): number {
    let until = Math.min(now + record.ttl, record.end ?? Number.POSITIVE_INFINITY);
    if (this.calendar.nextDate(now) >= until) return until;
    until = Math.min(until, this.#bounded(record, service, location, now)?.until ?? until);
    const overtaken = withinBudget(EXPIRY_LOOKS, () => this.#overtakenAt(record, service, location, now, until));
    return overtaken ?? this.calendar.nextDate(now);
  }

  /** `listener` hears of each record whose boundary could not be made, once. */
  onClipFailure(listener: (failure: ClipFailure) => void): void {
    this.#clipQueue.onFailure = listener;
  }

  /** Clips the records' boundaries before any query asks, so that failures show. Of a large table it takes the first. */
  async tryBoundaries(now: number): Promise<void> {
    let tried = 0;
    for (const job of this.#boundaries.jobs(now)) {
      const points = pointsOfJob(job);
      if (tried > TRIED_POINTS && points <= MAX_CLIPPED_POINTS) continue;
      if (this.#clipQueue.resultOf(job) === 'pending') tried += points;
      await this.settled();
    }
  }

  /** Whether `tryBoundaries` takes only moments. */
  get isSmall(): boolean {
    let points = 0;
    for (const { region } of this.records) {
      points += region?.points ?? 1;
      if (points > SMALL_POINTS) return false;
    }
    return true;
  }

  /** Resolves when no boundary is being made in the background. */
  settled(): Promise<void> {
    return this.#clipQueue.settled();
  }

  /** Stops making boundaries in the background. The table still answers, with smaller boundaries in their place. */
  close(): Promise<void> {
    return this.#clipQueue.close();
  }

  /**
   * The winner for a shape can also change when a lower-ranked record starts or a higher-ranked record ends, so each date
   * before `until` is tried.
   */
  #overtakenAt(record: UriRecord, service: string, location: Location, now: number, until: number): number | undefined {
    const isDated = (row: Row) => changeAfter(row.record, now) < until;
    const near =
      location.kind === 'civic'
        ? this.#index.near(location)
        : this.#index.inBoxes(boxesOf(location), isDated, MAX_DATED_ROWS);
    if (!near) return undefined;
    const dates = [...near, ...this.#everywhere].flatMap(({ record: { start, end } }) =>
      [start ?? now, end ?? now].filter((date) => now < date && date < until),
    );
    if (dates.length === 0) return until;
    const aheadAt = (time: number) => {
      spend(LOOKS_PER_DATE);
      const records = this.match(service, location, time);
      return records.slice(0, records.indexOf(record));
    };
    const ahead = new Set(aheadAt(now));
    const overtaken = (date: number) => isOverBudget() || aheadAt(date).some((other) => !ahead.has(other));
    return [...new Set(dates)].sort((a, b) => a - b).find(overtaken) ?? until;
  }

  #bounded(record: UriRecord, service: string, location: Location, now: number): Bounded | undefined {
    if (!record.region || this.match(service, location, now)[0] !== record) return undefined;
    return this.#boundaries.of(record, this.#knownService(service), location, now);
  }

  /** A service that no record names has the rivals of its nearest ancestor, so made-up services cause no new work. */
  #knownService(service: string): string {
    const asked = service.toLowerCase();
    return this.#byService.has(asked) ? asked : (lineageOf(asked).find((known) => this.#byService.has(known)) ?? '');
  }
}
