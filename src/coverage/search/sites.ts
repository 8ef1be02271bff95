import { type PointFilter, PointIndex } from '../../location/indexes/point-index.js';
import type { Box, Position, Shape } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import { type CoverageRecord, isInForce, type UriRecord } from '../records/record.js';
import { lineageOf } from '../table/ranking.js';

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

/** The table's sites by service, which is in lower case here. Each service is indexed when it is first searched. */
export class Sites {
  readonly #byService = new Map<string, { sites: Site[]; index?: PointIndex<Site> }>();

  add(service: string, site: Site): void {
    const group = this.#byService.get(service);
    if (group) group.sites.push(site);
    else this.#byService.set(service, { sites: [site] });
  }

  get isEmpty(): boolean {
    return this.#byService.size === 0;
  }

  /** The services with sites that serve the service asked, the most specific first. */
  servicesFor(asked: string): string[] {
    return lineageOf(asked).filter((service) => this.#byService.has(service));
  }

  nearest(service: string, from: Position, count: number, now: number): Site[] {
    return this.#search(service, from, count, { keeps: (site) => isInForce(site, now) });
  }

  /** The sites in the shape or on its edge, nearest to its centre first. */
  within(service: string, shape: Shape, count: number, now: number): Site[] {
    const region = new Region([shape]);
    return this.#search(service, centreOf(shape), count, {
      keeps: (site) => isInForce(site, now) && region.covers({ kind: 'Point', at: site.at }),
      mayKeep: (box, points) => region.meets(box) && (points < POINTS_PER_BOX_TEST || mayTouch(region, box)),
    });
  }

  #search(service: string, from: Position, count: number, filter: PointFilter<Site>): Site[] {
    const group = this.#byService.get(service);
    if (!group) return [];
    group.index ??= new PointIndex(group.sites);
    return group.index.nearest(from, count, filter);
  }
}

/** Tests the box against the shape itself, since a long slanting shape or a band fills little of its bounding box. */
function mayTouch(region: Region, box: Box): boolean {
  const [west, east] = [box.west - BOX_PADDING, box.east + BOX_PADDING];
  const [south, north] = [Math.max(-90, box.south - BOX_PADDING), Math.min(90, box.north + BOX_PADDING)];
  // An edge that long would be read as going the other way round.
  if (east - west >= 180) return true;
  const ring = Float64Array.of(west, south, east, south, east, north, west, north, west, south);
  return region.covers({ kind: 'Polygon', rings: [ring] });
}
