import { someTurn } from '../../location/geometry/boxes.js';
import { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { touches } from '../../location/geometry/predicates.js';
import { type PointFilter, PointIndex } from '../../location/indexes/point-index.js';
import type { Box, Position, Shape } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { partOf } from '../../location/region/part.js';
import { spend, withinBudget } from '../../location/work.js';
import { finish, type Steps } from '../../runtime/steps.js';
import { type CoverageRecord, isInForce, type UriRecord } from '../records/record.js';
import { lineageOf } from '../table/ranking.js';

/** For one search: some milliseconds, or some ten thousand sites looked at. */
export const SEARCH_LOOKS = 600_000;
const LOOKS_PER_BOX_TEST = 200;
/** Testing a box against the shape itself costs as much as testing this many points. */
const POINTS_PER_BOX_TEST = 64;
/** In degrees. Points in a row have a box without area, which is no polygon. */
const BOX_PADDING = 1e-6;

/** A record that says where its service is. */
export interface Site extends UriRecord {
  readonly at: Position;
}

export function isSite(record: CoverageRecord): record is Site {
  return record.kind === 'uri' && record.at !== undefined;
}

/** The table's sites by service, which is in lower case here. A search that runs out of its budget gives undefined. */
export class Sites {
  readonly #byService = new Map<string, { sites: Site[]; index?: PointIndex<Site> }>();

  add(service: string, site: Site): void {
    const group = this.#byService.get(service);
    if (group) group.sites.push(site);
    else this.#byService.set(service, { sites: [site] });
  }

  /** Indexes the sites, once all are added. */
  *prepare(): Steps {
    for (const group of this.#byService.values()) {
      group.index = new PointIndex(group.sites);
      yield* group.index.prepare();
    }
  }

  get isEmpty(): boolean {
    return this.#byService.size === 0;
  }

  /** The services with sites that serve the service asked, the most specific first. */
  servicesFor(asked: string): string[] {
    return lineageOf(asked).filter((service) => this.#byService.has(service));
  }

  nearest(service: string, from: Position, count: number, now: number): Site[] | undefined {
    return this.#search(service, from, count, { keeps: (site) => isInForce(site, now) });
  }

  /** The sites in the shape or on its edge, nearest to its centre first. */
  within(service: string, shape: Shape, count: number, now: number): Site[] | undefined {
    const part = finish(partOf(shape));
    if (!part) return [];
    return this.#search(service, centreOf(shape), count, {
      keeps: (site) => isInForce(site, now) && part.place(site.at) !== 'outside',
      mayKeep: (box, points) =>
        someTurn(box, part.extent, () => true) && (points < POINTS_PER_BOX_TEST || mayTouch(part.outer, box)),
    });
  }

  #search(service: string, from: Position, count: number, filter: PointFilter<Site>): Site[] | undefined {
    const index = this.#byService.get(service)?.index;
    return index ? withinBudget(SEARCH_LOOKS, () => index.nearest(from, count, filter)) : [];
  }
}

/** Tests the box against the shape itself, since a long slanting shape or a band fills little of its bounding box. */
function mayTouch(polygon: PlanarPolygon, box: Box): boolean {
  const [west, east] = [box.west - BOX_PADDING, box.east + BOX_PADDING];
  const [south, north] = [box.south - BOX_PADDING, box.north + BOX_PADDING];
  spend(LOOKS_PER_BOX_TEST);
  return touches(polygon, PlanarPolygon.rectangle({ west, south, east, north }));
}
