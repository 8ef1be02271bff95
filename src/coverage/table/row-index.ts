import { agree, type CivicFields, civicFieldsOf, civicFieldsOfQuery, lengthOf } from '../../location/civic.js';
import { type Extent, split } from '../../location/geometry/boxes.js';
import { CivicIndex } from '../../location/indexes/civic-index.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Box, CivicAddress, Location } from '../../location/location.js';
import { isOverBudget, spend } from '../../location/work.js';
import type { Calendar } from './calendar.js';
import type { RegionalRow } from './ranking.js';

/** What it costs to compare two addresses, and to ask whether a row is wanted. */
const LOOKS_PER_ADDRESS = 100;
const LOOKS_PER_ROW = 5;

/** One of the addresses of a row's region. */
export interface RowAddress {
  readonly row: RegionalRow;
  readonly address: CivicAddress;
  readonly fields: CivicFields;
  readonly length: number;
}

/**
 * Finds rows by place. Addresses have an index of their own, so that a search among thousands can end at the first
 * match.
 */
export class RowIndex {
  /** When the table's records start and end. */
  readonly calendar: Calendar;
  readonly #geodetic = new RegionIndex<RegionalRow>();
  readonly #civic = new CivicIndex<RowAddress>();

  constructor(calendar: Calendar) {
    this.calendar = calendar;
  }

  get isEmpty(): boolean {
    return this.#geodetic.size === 0 && this.#civic.isEmpty;
  }

  add(row: RegionalRow): void {
    if (row.region.shapes.length > 0) this.#geodetic.add(row.region, row);
    for (const address of row.region.addresses) {
      const fields = civicFieldsOf(address);
      const length = lengthOf(fields);
      if (length > 0) this.#civic.add(fields, { row, address, fields, length });
    }
  }

  /** At least the rows whose regions cover the location, each once. For what may be wide, use `inBoxes`. */
  near(location: Location): RegionalRow[] {
    if (location.kind !== 'civic') return this.#geodetic.near(location);
    const rows: RegionalRow[] = [];
    this.#civic.someMatching(civicFieldsOfQuery(location), ({ row }) => {
      if (row.region.addresses.length === 1 || !rows.includes(row)) rows.push(row);
      return false;
    });
    return rows;
  }

  /** As `inBoxes`, for the extent of a caller's shape. Few rows are near most callers, and those need no bound. */
  inExtent(extent: Extent, isWanted: (row: RegionalRow) => boolean, most: number): RegionalRow[] | undefined {
    const few = this.#geodetic.fewMeeting(extent);
    if (!few) return this.inBoxes(split(extent), isWanted, most);
    spend(LOOKS_PER_ROW * few.length);
    return few.filter(isWanted);
  }

  /** The wanted rows whose boxes meet these, each once. Undefined if there are over `most`, or the budget runs out. */
  inBoxes(boxes: readonly Box[], isWanted: (row: RegionalRow) => boolean, most: number): RegionalRow[] | undefined {
    const rows = new Set<RegionalRow>();
    const isCutShort = this.#geodetic.some(boxes, (row) => {
      spend(LOOKS_PER_ROW);
      if (isWanted(row)) rows.add(row);
      return rows.size > most || isOverBudget();
    });
    return isCutShort ? undefined : [...rows];
  }

  /** Visits the addresses that some caller could match together with this one, until `visit` says true. */
  someAgreeing(boundary: CivicFields, visit: (address: RowAddress) => boolean): boolean {
    return this.#civic.someAgreeing(boundary, (address) => {
      spend(LOOKS_PER_ADDRESS);
      return agree(boundary, address.fields) && visit(address);
    });
  }
}
