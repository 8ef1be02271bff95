/** Whether a boundary lies within the region that a peer may speak for. They may share a border. */
import { difference, offset } from '../../location/geometry/clipper.js';
import { summarizeRing } from '../../location/geometry/planar-polygon.js';
import type { Location, Polygon, Ring } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { finish } from '../../runtime/steps.js';

/** In square degrees, about a square metre: what rounding leaves along a shared border. */
const SLIVER = 1e-10;
/** In degrees, about a millimetre: more than the clipper's own rounding moves a border. */
const ROUNDING = 1e-8;
/**
 * How far outside a corner may lie. A spike has next to no area, and yet takes the callers whose shapes touch it.
 * Simplifying a county's border leaves some of up to 100 m.
 */
const REACH_METRES = 200;

export class RegionLimit {
  readonly #region: Region;
  readonly #pieces: readonly { readonly region: Region; readonly grown: Polygon[] }[];

  constructor(polygons: readonly Polygon[]) {
    this.#region = new Region(polygons);
    this.#pieces = polygons
      .filter(isPlanar)
      .map((one) => ({ region: new Region([one]), grown: offset([one], ROUNDING) }));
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
    const near = this.#pieces.filter(({ region }) => region.meets(box)).flatMap(({ grown }) => grown);
    const outside = difference([part], near).reduce((sum, piece) => sum + areaOfOutline(piece), 0);
    return outside < Math.min(SLIVER, areaOfOutline(part) / 2);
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

function areaOfOutline({ rings: [outline] }: Polygon): number {
  return Math.abs(finish(summarizeRing(outline)).signedArea);
}
