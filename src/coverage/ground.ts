/** The ground that records cover, as polygons for the clipper, and how `check` and `diff` measure a piece of it. */
import { areaOf } from '../location/geometry/area.js';
import type { Extent } from '../location/geometry/boxes.js';
import { difference, type FlatPolygon, offset, union } from '../location/geometry/clipper.js';
import { extentOfDisc, isClearOfEdges } from '../location/geometry/disc.js';
import { metresPerDegreeEast, metresPerDegreeNorth } from '../location/geometry/geodesy.js';
import { deepPointIn } from '../location/geometry/interior-points.js';
import { PlanarPolygon } from '../location/geometry/planar-polygon.js';
import type { Position, Ring } from '../location/location.js';
import { rounded } from '../location/measure.js';
import { cutToWorld, laidOver, partsOf, WORLD } from '../location/region/planar-polygons.js';
import type { Region } from '../location/region/region.js';
import { finish } from '../runtime/steps.js';
import { withoutSharedEdges } from './shared-edges.js';

/** In metres. Two surveys of one border differ by this much, and no phone knows its place better. */
export const SLIVER = 10;
/** The clipper makes several objects of each corner, so a larger union is made of smaller ones. */
const MAX_EDGES_CLIPPED = 300_000;
/** A state in full detail. It bounds the memory for finding shared edges. */
const MAX_EDGES_COMPARED = 2_000_000;
/** Keeps a stretch finite at the poles. */
const MIN_STRETCH = 0.01;

/** Ground that is wider than a sliver. */
export interface Ground {
  readonly km2: number;
  /** Well inside its largest polygon. */
  readonly at: Position;
  readonly polygons: readonly PlanarPolygon[];
}

/** A region is asked for once for each service that it serves and each area that it overlaps. */
const knownPolygons = new WeakMap<Region, readonly PlanarPolygon[]>();

/** Where a point matches the region, also if a ring crosses itself. Cut at the 180th meridian. */
export function polygonsOf(region: Region): readonly PlanarPolygon[] {
  const polygons =
    knownPolygons.get(region) ??
    onTheMap(partsOf(region).flatMap(({ outer, inDoubt }) => (inDoubt ? planar(untangle(outer)) : outer)));
  knownPolygons.set(region, polygons);
  return polygons;
}

function untangle({ rings: [outline, ...holes] }: FlatPolygon): FlatPolygon[] {
  // The clipper keeps the loops that run anticlockwise, and turns a ring round if it is given as a hole.
  const loopsOf = (ring: Ring) => [[ring], [ring.subarray(0, 2), ring]].flatMap((rings) => union([{ rings }]));
  return difference(loopsOf(outline), holes.flatMap(loopsOf));
}

/** Brings what lies past the 180th meridian to the other side. */
export function onTheMap(polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
  return planar(laidOver(WORLD, polygons).flatMap((polygon) => cutToWorld([polygon], polygon.extent)));
}

export function planar(polygons: readonly FlatPolygon[]): PlanarPolygon[] {
  return polygons.map((polygon) => (polygon instanceof PlanarPolygon ? polygon : PlanarPolygon.of(polygon.rings)));
}

export function extentAround(extents: readonly Extent[]): Extent {
  return extents.reduce((a, b) => ({
    west: Math.min(a.west, b.west),
    south: Math.min(a.south, b.south),
    east: Math.max(a.east, b.east),
    north: Math.max(a.north, b.north),
  }));
}

/** A union of any size. Neighbours are joined first, so that their common borders drop out early. */
export function dissolve(polygons: readonly PlanarPolygon[], joined?: (count: number) => void): PlanarPolygon[] {
  const isSmall = polygons.reduce((sum, { edges }) => sum + edges.count, 0) <= MAX_EDGES_COMPARED;
  const outlines = polygons.length <= 1 ? polygons : isSmall && withoutSharedEdges(polygons, MAX_EDGES_CLIPPED);
  if (outlines) {
    joined?.(polygons.length);
    return planar(union(outlines));
  }
  const { west, south, east, north } = extentAround(polygons.map(({ extent }) => extent));
  const side = east - west > north - south ? 'west' : 'south';
  const sorted = polygons.toSorted((a, b) => a.extent[side] - b.extent[side]);
  const middle = sorted.length >> 1;
  const halves = [sorted.slice(0, middle), sorted.slice(middle)].flatMap((half) => dissolve(half, joined));
  return planar(union(withoutSharedEdges(halves, Infinity) ?? halves));
}

/** Moves every edge outward by about so many metres, or inward if they are negative. */
export function grown(polygon: PlanarPolygon, metres: number): PlanarPolygon[] {
  const lat = (polygon.extent.south + polygon.extent.north) / 2;
  const stretch = Math.max(MIN_STRETCH, metresPerDegreeEast(lat) / metresPerDegreeNorth(lat));
  const moved = offset([stretched(polygon, stretch)], metres / metresPerDegreeNorth(lat));
  return planar(moved.map((one) => stretched(one, 1 / stretch)));
}

function stretched({ rings }: FlatPolygon, factor: number): FlatPolygon {
  return { rings: rings.map((ring) => ring.map((degrees, i) => (i % 2 === 0 ? degrees * factor : degrees))) };
}

export function squareMetresOf(polygon: PlanarPolygon): number {
  return finish(areaOf(polygon));
}

/** Four digits, which is all that a border is good for. */
export function km2Of(polygons: readonly PlanarPolygon[]): number {
  return Number((polygons.reduce((sum, polygon) => sum + squareMetresOf(polygon), 0) / 1e6).toPrecision(4));
}

/** The polygons that are wider than a sliver somewhere, if any are. */
export function groundOf(polygons: readonly PlanarPolygon[]): Ground | undefined {
  const wide = largestFirst(polygons).flatMap((polygon) => {
    const at = widePointIn(polygon);
    return at ? [{ polygon, at }] : [];
  });
  if (wide.length === 0) return undefined;
  const kept = wide.map(({ polygon }) => polygon);
  return { km2: km2Of(kept), at: rounded(wide[0].at), polygons: kept };
}

function largestFirst(polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
  const measured = polygons.map((polygon) => ({ polygon, area: squareMetresOf(polygon) }));
  return measured.sort((a, b) => b.area - a.area).map(({ polygon }) => polygon);
}

function widePointIn(polygon: PlanarPolygon): Position | undefined {
  const radius = SLIVER / 2;
  if (squareMetresOf(polygon) < Math.PI * radius ** 2) return undefined;
  const at = deepPointIn(polygon);
  if (isClearOfEdges(polygon, at, radius, extentOfDisc(at, radius))) return at;
  const [core] = largestFirst(grown(polygon, -radius));
  return core && deepPointIn(core);
}
