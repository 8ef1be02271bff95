/** The ground that lies in all of some regions and in none of some others. The clipper proposes, exact tests decide. */
import clipping, { type MultiPolygon, type Pair, type Polygon as Rings } from 'polygon-clipping';
import { type Extent, someTurn } from '../../location/geometry/boxes.js';
import { hullOf } from '../../location/geometry/hull.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Polygon, Ring, Shape } from '../../location/location.js';
import { partOf, type RegionPart } from '../../location/region/part.js';
import type { Region } from '../../location/region/region.js';
import { finish } from '../../runtime/steps.js';
import { grown, MARGIN, shrunk } from './offset.js';
import { liesApart, liesWithin, pokesInto } from './verify.js';

/** Some seconds and some hundred megabytes for the clipper, and an answer of about 5 MB. */
const MAX_CLIPPED_POINTS = 200_000;
/** In square metres. No location is precise enough to be held by less, and borders that nearly agree leave many such. */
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

/** `whole` is all of the first region, as it stands. Polygons may leave out ground, and never have too much. */
export type Clipped = 'whole' | Polygon[];

export function clip(recipe: ClipInput): Clipped {
  const { within, without } = trimmed(recipe);
  if (within.length === 1 && without.length === 0) return 'whole';
  if (pointsOf({ within, without }) > MAX_CLIPPED_POINTS) return [];
  const [subjects, ...fences] = within.map(innerFigures);
  const rivals = without.flatMap(outerFigures);
  return subjects.flatMap((subject) => {
    const isRight = (piece: PlanarPolygon) =>
      liesWithin(piece, subject) &&
      fences.every((figures) => figures.some((figure) => liesWithin(piece, figure))) &&
      rivals.every((rival) => liesApart(piece, rival));
    return laidOver(WORLD, [subject])
      .flatMap((laid) => combine(laid, fences, rivals))
      .flatMap((rings) => proven(rings, isRight) ?? []);
  });
}

/** Without the regions that make no difference. */
export function trimmed({ within: [first, ...others], without }: ClipInput): ClipInput {
  const own = others.length > 0 ? outerFigures(first) : [];
  const enclosesFirst = (region: Region) => {
    const figures = innerFigures(region);
    return own.every((part) => figures.some((figure) => liesWithin(part, figure)));
  };
  return {
    within: [first, ...others.filter((region) => region.key !== first.key && !enclosesFirst(region))],
    without: without.filter(takesFrom(first)),
  };
}

/** Tells whether a rival has any place inside the region. A line or a spike has no area, yet wins the points on it. */
export function takesFrom(region: Region): (rival: Region) => boolean {
  const own = patchesOf(region.shapes);
  const grazes = (a: RegionPart, b: RegionPart) =>
    a.area === 0 || b.area === 0
      ? !liesApart(a.outer, b.outer)
      : pokesInto(a.outer, b.outer) || pokesInto(b.outer, a.outer);
  return (rival) =>
    region.overlaps(rival) || patchesOf(rival.shapes).some((patch) => own.some((ours) => grazes(patch, ours)));
}

export function pointsOf({ within, without }: ClipInput): number {
  return [...within, ...without].reduce((sum, region) => sum + region.points, 0);
}

function combine(
  subject: PlanarPolygon,
  fences: readonly PlanarPolygon[][],
  rivals: readonly PlanarPolygon[],
): MultiPolygon {
  const { extent } = subject;
  const limits: MultiPolygon[] = fences.map((figures) => laidOver(extent, figures).map(shrunk));
  if (limits.some((limit) => limit.length === 0)) return [];
  if (extent.west < WORLD.west || extent.east > WORLD.east) limits.push([[cornersOf(WORLD)]]);
  try {
    const kept = limits.length > 0 ? clipping.intersection(shrunk(subject), ...limits) : shrunk(subject);
    return kept.length > 0 ? clipping.difference(kept, laidOver(extent, rivals).map(grown)) : [];
  } catch {
    // It gives up on some edges that nearly coincide. The region's other parts are still good.
    return [];
  }
}

/** The piece is tested as a client will read it. */
function proven(rings: Rings, isRight: (piece: PlanarPolygon) => boolean): Polygon | undefined {
  for (const round of [(degrees: number) => Math.round(degrees * GRID) / GRID, (degrees: number) => degrees]) {
    const polygon: Polygon = { kind: 'Polygon', rings: rings.map((ring) => ringOf(ring).map(round)) };
    const patch = finish(partOf(polygon));
    if (!patch || patch.area < MIN_PIECE_AREA) return undefined;
    if (!patch.inDoubt && isRight(patch.outer)) return polygon;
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

/** Each figure at every turn of the globe that brings it to the extent. */
function laidOver({ west, south, east, north }: Extent, figures: readonly PlanarPolygon[]): PlanarPolygon[] {
  const near = { west: west - MARGIN, south: south - MARGIN, east: east + MARGIN, north: north + MARGIN };
  const laid: PlanarPolygon[] = [];
  for (const figure of figures) {
    someTurn(figure.extent, near, (turn) => {
      laid.push(figure.moved(turn));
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

/** Ground that is surely the region's. */
function innerFigures({ shapes }: Region): PlanarPolygon[] {
  return patchesOf(shapes).flatMap((patch) => (patch.inDoubt || patch.area === 0 ? [] : (patch.inner ?? [])));
}

/** All ground that may be the region's. */
function outerFigures({ shapes }: Region): PlanarPolygon[] {
  return patchesOf(shapes).map((patch) => (patch.inDoubt ? hullOf(patch.outer) : patch.outer));
}

function patchesOf(shapes: readonly Shape[]): RegionPart[] {
  return shapes.flatMap((shape) => finish(partOf(shape)) ?? []);
}
