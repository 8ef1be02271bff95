import { finish, type Steps } from '../../runtime/steps.js';
import type { Position, Ring } from '../location.js';
import { type Extent, firstTurn } from './boxes.js';
import { EdgeIndex } from './edge-index.js';
import { sideOf } from './segments.js';
import { POINTS_PER_STEP } from './step-size.js';

export type Containment = 'inside' | 'edge' | 'outside';

/** What one pass over a ring tells. If a coordinate is NaN, so is the extent. */
export interface RingSummary {
  readonly ring: Ring;
  readonly extent: Extent;
  /** Positive if the ring runs anticlockwise. */
  readonly signedArea: number;
  /** The most degrees of longitude between the ends of an edge. */
  readonly widestEdge: number;
}

/** The polygon's own objects, and those of a ring apart from its coordinates. */
const POLYGON_BYTES = 500;
const RING_BYTES = 24;

/** An outline and its holes in the plane where x is longitude, unrolled past the 180th meridian, and y latitude. */
export class PlanarPolygon {
  readonly rings: readonly Ring[];
  /** Of the outline. */
  readonly extent: Extent;
  readonly edges: EdgeIndex;
  /** For each ring: 1 if the polygon's interior lies to its left, -1 if to its right. */
  readonly windings: readonly number[];

  constructor(summaries: readonly RingSummary[]) {
    this.rings = summaries.map(({ ring }) => ring);
    this.extent = summaries[0].extent;
    this.edges = new EdgeIndex(this.rings);
    this.windings = summaries.map(({ signedArea }, number) => (signedArea >= 0 === (number === 0) ? 1 : -1));
  }

  /** From closed rings that are in the plane already. */
  static of(rings: readonly Ring[]): PlanarPolygon {
    return new PlanarPolygon(rings.map((ring) => finish(summarizeRing(ring))));
  }

  static rectangle({ west, south, east, north }: Extent): PlanarPolygon {
    return PlanarPolygon.of([Float64Array.of(west, south, east, south, east, north, west, north, west, south)]);
  }

  /** Its memory once it is indexed, without the rings' coordinates. */
  get bytes(): number {
    return POLYGON_BYTES + RING_BYTES * this.rings.length + this.edges.bytes;
  }

  /** The polygon shifted east by this many degrees. */
  moved(east: number): PlanarPolygon {
    return east === 0 ? this : PlanarPolygon.of(this.rings.map((ring) => moveRing(ring, east)));
  }

  /** Whether a position on the globe lies inside, outside or on an edge. */
  place({ lat, lon }: Position): Containment {
    const { extent } = this;
    if (!(lat >= extent.south && lat <= extent.north && Math.abs(lon) <= 360)) return 'outside';
    for (let turn = firstTurn(lon, extent); lon + turn <= extent.east; turn += 360) {
      const place = this.placeInPlane(lon + turn, lat);
      if (place !== 'outside') return place;
    }
    return 'outside';
  }

  /** As `place`, for a point in the plane. Crossings are counted per ring, so a stray or doubled hole adds no area. */
  placeInPlane(x: number, y: number): Containment {
    const { west, south, east, north } = this.extent;
    if (x < west || x > east || y < south || y > north) return 'outside';
    let inOutline = false;
    let inHoles: Set<number> | undefined;
    const onEdge = this.edges.some(x, y, Infinity, y, (ring, i, number) => {
      if ((ring[i] <= x || ring[i + 2] <= x) && sideOf(ring, i, x, y) === 0) return true;
      if (eastwardCrossing(ring, i, x, y) === 0) return false;
      if (number === 0) inOutline = !inOutline;
      else {
        inHoles ??= new Set();
        if (!inHoles.delete(number)) inHoles.add(number);
      }
      return false;
    });
    if (onEdge) return 'edge';
    return inOutline && !inHoles?.size ? 'inside' : 'outside';
  }
}

/** 1 if the edge passes east of the point going north, -1 going south, else 0. A tie counts the point as just north. */
export function eastwardCrossing(ring: Ring, i: number, x: number, y: number): number {
  const rises = ring[i + 3] > y;
  if (ring[i + 1] > y === rises) return 0;
  const way = rises ? 1 : -1;
  return sideOf(ring, i, x, y) === way ? way : 0;
}

export function moveRing(ring: Ring, east: number): Ring {
  const moved = ring.slice();
  for (let i = 0; i < moved.length; i += 2) moved[i] += east;
  return moved;
}

export function* summarizeRing(ring: Ring): Steps<RingSummary> {
  const extent = { west: ring[0], south: ring[1], east: ring[0], north: ring[1] };
  const found = { ring, extent, signedArea: 0, widestEdge: 0 };
  const take = (from: number, to: number) => {
    for (let i = from; i < to; i += 2) {
      const eastward = ring[i] - ring[i - 2];
      extent.west = Math.min(extent.west, ring[i]);
      extent.south = Math.min(extent.south, ring[i + 1]);
      extent.east = Math.max(extent.east, ring[i]);
      extent.north = Math.max(extent.north, ring[i + 1]);
      found.signedArea -= eastward * ((ring[i + 1] + ring[i - 1]) / 2 - ring[1]);
      found.widestEdge = Math.max(found.widestEdge, Math.abs(eastward));
    }
  };
  for (let from = 2; from < ring.length; from += 2 * POINTS_PER_STEP) {
    take(from, Math.min(ring.length, from + 2 * POINTS_PER_STEP));
    yield;
  }
  return found;
}
