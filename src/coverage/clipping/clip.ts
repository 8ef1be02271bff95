/**
 * Computes the area that lies in all of some regions and in none of some others. The clipper (polygon-clipping) rounds,
 * so each piece that it returns is kept only if exact tests confirm it.
 */
import clipping, { type MultiPolygon, type Pair, type Polygon as Rings } from 'polygon-clipping';
import { type Extent, someTurn } from '../../location/geometry/boxes.js';
import { hullOf } from '../../location/geometry/hull.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Polygon, Ring, Shape } from '../../location/location.js';
import { partOf, type RegionPart } from '../../location/region/part.js';
import type { Region } from '../../location/region/region.js';
import { finish } from '../../runtime/steps.js';
import { grown, MARGIN, shrunk } from './offset.js';
import { hasVertexIn, liesApart, liesWithin } from './verify.js';

/** Some seconds and some hundred megabytes for the clipper, and an answer of about 5 MB. */
const MAX_CLIPPED_POINTS = 200_000;
/** In square metres. No location is exact enough to fit in less, and borders that nearly agree leave many slivers. */
const MIN_PIECE_AREA = 1;
/** Nine decimals are well within the margin, and a third shorter to write than all. */
const GRID = 1e9;
/** In degrees of longitude. An edge is read as taking the short way round, so a long one gets points between. */
const MAX_EDGE_WIDTH = 90;
const WORLD: Extent = { west: -180, south: -90, east: 180, north: 90 };

export interface ClipInput {
  /** At least one, the smallest first. */
  readonly within: readonly Region[];
  readonly without: readonly Region[];
}

/** `whole` is all of the first region, as it stands. Polygons may leave out some of the area, but never exceed it. */
export type Clipped = 'whole' | Polygon[];

export function clip(input: ClipInput): Clipped {
  const { within, without } = trimmed(input);
  if (within.length === 1 && without.length === 0) return 'whole';
  if (pointsOf({ within, without }) > MAX_CLIPPED_POINTS) return [];
  const [subjects, ...enclosing] = within.map(innerPolygons);
  const rivals = without.flatMap(outerPolygons);
  return subjects.flatMap((subject) => {
    const isRight = (piece: PlanarPolygon) =>
      liesWithin(piece, subject) &&
      enclosing.every((polygons) => polygons.some((polygon) => liesWithin(piece, polygon))) &&
      rivals.every((rival) => liesApart(piece, rival));
    return laidOver(WORLD, [subject])
      .flatMap((laid) => combine(laid, enclosing, rivals))
      .flatMap((rings) => verified(rings, isRight) ?? []);
  });
}

/** The input without the regions that make no difference. */
export function trimmed({ within: [first, ...others], without }: ClipInput): ClipInput {
  const own = others.length > 0 ? outerPolygons(first) : [];
  const enclosesFirst = (region: Region) => {
    const polygons = innerPolygons(region);
    return own.every((part) => polygons.some((polygon) => liesWithin(part, polygon)));
  };
  return {
    within: [first, ...others.filter((region) => region.key !== first.key && !enclosesFirst(region))],
    without: without.filter(cutsInto(first)),
  };
}

/** Tells whether a rival has any place inside the region. A line or a spike has no area, yet wins the points on it. */
export function cutsInto(region: Region): (rival: Region) => boolean {
  const own = partsOf(region.shapes);
  const grazes = (a: RegionPart, b: RegionPart) =>
    a.area === 0 || b.area === 0
      ? !liesApart(a.outer, b.outer)
      : hasVertexIn(a.outer, b.outer) || hasVertexIn(b.outer, a.outer);
  return (rival) =>
    region.overlaps(rival) || partsOf(rival.shapes).some((part) => own.some((ours) => grazes(part, ours)));
}

export function pointsOf({ within, without }: ClipInput): number {
  return [...within, ...without].reduce((sum, region) => sum + region.points, 0);
}

function combine(
  subject: PlanarPolygon,
  enclosing: readonly PlanarPolygon[][],
  rivals: readonly PlanarPolygon[],
): MultiPolygon {
  const { extent } = subject;
  const limits: MultiPolygon[] = enclosing.map((polygons) => laidOver(extent, polygons).map(shrunk));
  if (limits.some((limit) => limit.length === 0)) return [];
  if (extent.west < WORLD.west || extent.east > WORLD.east) limits.push([[cornersOf(WORLD)]]);
  try {
    const kept = limits.length > 0 ? clipping.intersection(shrunk(subject), ...limits) : shrunk(subject);
    return kept.length > 0 ? clipping.difference(kept, laidOver(extent, rivals).map(grown)) : [];
  } catch {
    // The clipper gives up on some edges that nearly coincide. The region's other parts are still good.
    return [];
  }
}

/**
 * The piece as a polygon, rounded if possible. Undefined if, as a client will read it, it is tiny or fails the test.
 */
function verified(rings: Rings, isRight: (piece: PlanarPolygon) => boolean): Polygon | undefined {
  for (const round of [(degrees: number) => Math.round(degrees * GRID) / GRID, (degrees: number) => degrees]) {
    const polygon: Polygon = { kind: 'Polygon', rings: rings.map((ring) => ringOf(ring).map(round)) };
    const part = finish(partOf(polygon));
    if (!part || part.area < MIN_PIECE_AREA) return undefined;
    if (!part.inDoubt && isRight(part.outer)) return polygon;
  }
  return undefined;
}

function ringOf(pairs: readonly Pair[]): Ring {
  const numbers = [...pairs[0]];
  for (let i = 1; i < pairs.length; i++) {
    const [[ax, ay], [bx, by]] = [pairs[i - 1], pairs[i]];
    const steps = Math.ceil(Math.abs(bx - ax) / MAX_EDGE_WIDTH);
    for (let step = 1; step < steps; step++)
      numbers.push(ax + ((bx - ax) * step) / steps, ay + ((by - ay) * step) / steps);
    numbers.push(bx, by);
  }
  return Float64Array.from(numbers);
}

/** Each polygon at every turn of the globe that brings it to the extent. */
function laidOver({ west, south, east, north }: Extent, polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
  const near = { west: west - MARGIN, south: south - MARGIN, east: east + MARGIN, north: north + MARGIN };
  const laid: PlanarPolygon[] = [];
  for (const polygon of polygons) {
    someTurn(polygon.extent, near, (turn) => {
      laid.push(polygon.moved(turn));
      return false;
    });
  }
  return laid;
}

function cornersOf({ west, south, east, north }: Extent): Pair[] {
  return [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
}

/** Polygons that certainly lie within the region. */
function innerPolygons({ shapes }: Region): PlanarPolygon[] {
  return partsOf(shapes).flatMap((part) => (part.inDoubt || part.area === 0 ? [] : (part.inner ?? [])));
}

/** Polygons that together certainly cover the region. */
function outerPolygons({ shapes }: Region): PlanarPolygon[] {
  return partsOf(shapes).map((part) => (part.inDoubt ? hullOf(part.outer) : part.outer));
}

function partsOf(shapes: readonly Shape[]): RegionPart[] {
  return shapes.flatMap((shape) => finish(partOf(shape)) ?? []);
}
