/** Records that end soon, and leave callers without a record. */
import { difference } from '../../location/geometry/clipper.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Region } from '../../location/region/region.js';
import { formatDate } from '../../lost/dates.js';
import { ANY_ADDRESS } from '../compare/service-routing.js';
import { groundOf, planar, polygonsOf } from '../ground.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { isSite, type Site } from '../search/sites.js';
import { lineageOf } from '../table/ranking.js';
import { CoverageTable } from '../table/table.js';
import { groupBy, showGround, type Warning } from './warning.js';

/** Time to get a new delivery from an authority. */
const NOTICE_MS = 30 * 86_400_000;

/** Takes the records that have not ended, of all services. A wider area or service takes over as well as a successor. */
export function* endingWarnings(records: readonly CoverageRecord[], now: number): Generator<Warning> {
  let successors: Successors | undefined;
  for (const record of records) {
    const { end, origin: place, service } = record;
    if (end === undefined || end > now + NOTICE_MS) continue;
    successors ??= new Successors(records);
    const cause = `ends at ${formatDate(end)}, and nothing takes over`;
    if (record.region?.shapes.length) {
      const ground = groundOf(successors.groundLeft(record, record.region, end));
      if (ground) yield { kind: 'ending', place, service, cause: `${cause} ${showGround(ground)}`, ...ground };
    } else if (!successors.takeOver(record, end)) yield { kind: 'ending', place, service, cause };
  }
}

class Successors {
  readonly #table: CoverageTable;
  readonly #areas = new RegionIndex<CoverageRecord>();
  readonly #sitesByPoint: Map<string, Site[]>;

  constructor(records: readonly CoverageRecord[]) {
    this.#table = new CoverageTable(records);
    for (const record of records) if (record.region?.shapes.length) this.#areas.add(record.region, record);
    this.#sitesByPoint = groupBy(records.filter(isSite), pointKeyOf);
  }

  /** For a record without an area. */
  takeOver(record: CoverageRecord, time: number): boolean {
    if (isSite(record) && !record.region)
      return serving(record, time, this.#sitesByPoint.get(pointKeyOf(record))).length > 0;
    const addresses = record.region?.addresses ?? [ANY_ADDRESS];
    return addresses.every((address) => this.#table.match(record.service, address, time).length > 0);
  }

  groundLeft(record: CoverageRecord, region: Region, time: number): PlanarPolygon[] {
    if (this.#table.match(record.service, ANY_ADDRESS, time).length > 0) return [];
    const others = serving(record, time, this.#areas.around(region)).flatMap((other) => other.region ?? []);
    if (others.some(({ key }) => key === region.key)) return [];
    return planar(difference(polygonsOf(region), others.flatMap(polygonsOf)));
  }
}

/** Those of the candidates that serve the record's service at that time. */
function serving(record: CoverageRecord, time: number, candidates: readonly CoverageRecord[] = []): CoverageRecord[] {
  const services = lineageOf(record.service?.toLowerCase() ?? '');
  return candidates.filter((other) => isInForce(other, time) && services.includes(other.service?.toLowerCase() ?? ''));
}

function pointKeyOf({ at }: Site): string {
  return `${at.lat} ${at.lon}`;
}
