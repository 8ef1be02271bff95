/** Whether a boundary lies within the region that a peer may speak for. They may share a border. */
import clipping, { type Polygon as Rings } from 'polygon-clipping';
import type { Location, Polygon, Ring } from '../../location/location.js';
import { Region } from '../../location/region/region.js';

/** In square degrees, about a square metre: what rounding leaves along a shared border. */
const SLIVER = 1e-10;
/**
 * How far outside a corner may lie. A spike has next to no area, and yet takes the callers whose shapes touch it.
 * Simplifying a county's border leaves some of up to 100 m.
 */
const REACH_METRES = 200;

export class RegionLimit {
  readonly #region: Region;
  readonly #pieces: readonly { readonly region: Region; readonly rings: Rings }[];

  constructor(polygons: readonly Polygon[]) {
    this.#region = new Region(polygons);
    this.#pieces = polygons.filter(isPlanar).map((one) => ({ region: new Region([one]), rings: ringsOf(one) }));
  }

  /** Errs toward false. An address cannot be placed on a map, so it is never within. */
  encloses(part: Location): boolean {
    if (part.kind === 'civic') return false;
    if (this.#region.holds(part)) return true;
    if (!('rings' in part) || !isPlanar(part)) return false;
    const own = new Region([part]);
    const { box } = own;
    // The clipper and the table could differ on what a self-intersecting ring holds, and a line has no area to be left
    // over.
    if (!box || !own.sane || !this.#isNearAll(part.rings[0])) return false;
    const near = this.#pieces.filter(({ region }) => region.meets(box)).map(({ rings }) => rings);
    try {
      const outside = clipping.difference(ringsOf(part), ...near).reduce((sum, [outline]) => sum + areaOf(outline), 0);
      return outside < Math.min(SLIVER, areaOf(ringsOf(part)[0]) / 2);
    } catch {
      return false;
    }
  }

  #isNearAll(outline: Ring): boolean {
    for (let i = 0; i < outline.length; i += 2) {
      const at = { lon: outline[i], lat: outline[i + 1] };
      const isCovered = this.#region.covers({ kind: 'Point', at });
      if (!isCovered && !this.#region.covers({ kind: 'Circle', at, radius: REACH_METRES })) return false;
    }
    return true;
  }
}

/** The clipper would take an edge across the 180th meridian the long way round. */
function isPlanar({ rings }: Polygon): boolean {
  const crosses = (width: number): boolean => width > 180 && width !== 360;
  return !rings.some((ring) => ring.some((x, i) => i % 2 === 0 && i > 0 && crosses(Math.abs(x - ring[i - 2]))));
}

function ringsOf({ rings }: Polygon): Rings {
  return rings.map((ring: Ring) => Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]));
}

function areaOf(ring: Rings[number]): number {
  const [[x0, y0]] = ring;
  let twice = 0;
  for (let i = 1; i < ring.length; i++)
    twice += (ring[i - 1][0] - x0) * (ring[i][1] - y0) - (ring[i][0] - x0) * (ring[i - 1][1] - y0);
  return Math.abs(twice) / 2;
}
