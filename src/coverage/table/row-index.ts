import { agree, type CivicFields, civicFieldsOf, civicFieldsOfQuery, lengthOf } from '../../location/civic.js';
import { CivicIndex } from '../../location/indexes/civic-index.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Location } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import type { RegionalRow } from './ranking.js';

/** One of the addresses of a row's region. */
export interface RowAddress {
  readonly row: RegionalRow;
  readonly fields: CivicFields;
  readonly length: number;
}

/**
 * Finds rows by place. Addresses have an index of their own, so that a search among thousands can end at the first
 * match.
 */
export class RowIndex {
  readonly #geodetic = new RegionIndex<RegionalRow>();
  readonly #civic = new CivicIndex<RowAddress>();

  add(row: RegionalRow): void {
    if (row.region.shapes.length > 0) this.#geodetic.add(row.region, row);
    for (const fields of row.region.addresses.map(civicFieldsOf)) {
      const length = lengthOf(fields);
      if (length > 0) this.#civic.add(fields, { row, fields, length });
    }
  }

  /** At least the rows whose regions cover the location, each once. */
  near(location: Location): RegionalRow[] {
    if (location.kind !== 'civic') return this.#geodetic.near(location);
    const rows: RegionalRow[] = [];
    this.#civic.someMatching(civicFieldsOfQuery(location), ({ row }) => {
      if (row.region.addresses.length === 1 || !rows.includes(row)) rows.push(row);
      return false;
    });
    return rows;
  }

  /** At least the rows whose shapes touch the region's, each once. */
  around(region: Region): RegionalRow[] {
    return this.#geodetic.around(region);
  }

  /** Visits the addresses that some caller could match together with this one, until `visit` says true. */
  someAgreeing(boundary: CivicFields, visit: (address: RowAddress) => boolean): boolean {
    return this.#civic.someAgreeing(boundary, (address) => agree(boundary, address.fields) && visit(address));
  }
}
