/** Simplifies regions for drawing on the console's map. */

import type { Polygons } from '../../../console/api-types.js';
import { unroll } from '../../../location/geometry/antimeridian.js';
import { type Extent, firstTurn } from '../../../location/geometry/boxes.js';
import { endsStep } from '../../../location/geometry/step-size.js';
import type { Ring, Shape } from '../../../location/location.js';
import type { Region } from '../../../location/region/region.js';
import { isPolygon, positionIn, roundOf } from '../../../location/shapes/round-shapes.js';
import type { Steps } from '../../../runtime/steps.js';

/** A curve with this many sides looks round. */
const CURVE_SIDES = 72;
/** The world's width in pixels at zoom 0, as web maps have it. */
const WORLD_PIXELS = 256;

/** Half a pixel, in degrees. */
export function unitAt(zoom: number): number {
  return 180 / WORLD_PIXELS / 2 ** zoom;
}

export interface Sketch {
  readonly polygons: Polygons;
  readonly points: number;
}

/** The part of the region that shows in the view, repeated for each copy of the world that the view takes in. */
export function* sketch(region: Region, view: Extent, unit: number): Steps<Sketch> {
  const polygons: number[][][] = [];
  let placeholder: number[][] | undefined;
  let points = 0;
  for (const shape of region.shapes) {
    yield;
    const planar = yield* unroll(ringsOf(shape));
    if (!planar || planar.extent.north < view.south || planar.extent.south > view.north) continue;
    for (let turn = firstTurn(planar.extent.east, view); planar.extent.west + turn <= view.east; turn += 360) {
      const rings: number[][] = [];
      for (const ring of planar.rings) {
        const snapped = yield* snap(ring, turn, view, unit);
        if (snapped.length >= 6) {
          rings.push(snapped);
          points += snapped.length / 2;
        } else if (rings.length === 0) {
          if (sidesOf(ring[0] + turn, ring[1], view) === 0) placeholder ??= [squareAt(snapped[0], snapped[1])];
          break;
        }
      }
      if (rings.length > 0) polygons.push(rings);
    }
  }
  // An area smaller than a pixel must not look like a gap.
  return polygons.length === 0 && placeholder ? { polygons: [placeholder], points: 4 } : { polygons, points };
}

function squareAt(x: number, y: number): number[] {
  return [x - 1, y - 1, x + 1, y - 1, x + 1, y + 1, x - 1, y + 1];
}

/**
 * Rounds to a grid, by which neighbours keep their common border; a line simplifier would open slivers between them.
 * A vertex also goes if it lies beyond the same side of the view as those before and after it.
 */
function* snap(ring: Ring, turn: number, view: Extent, unit: number): Steps<number[]> {
  const kept: number[] = [];
  let keptSides = 0;
  for (let i = 0; i < ring.length - 2; i += 2) {
    if (endsStep(i)) yield;
    const sides = sidesOf(ring[i] + turn, ring[i + 1], view);
    if (keptSides & sides & sidesOf(ring[i + 2] + turn, ring[i + 3], view)) continue;
    const x = Math.round((ring[i] + turn) / unit);
    const y = Math.round(ring[i + 1] / unit);
    if (x !== kept[kept.length - 2] || y !== kept[kept.length - 1]) kept.push(x, y);
    keptSides = sides;
  }
  return kept;
}

/** One bit for each side of the view that the position lies beyond. */
function sidesOf(lon: number, lat: number, { west, south, east, north }: Extent): number {
  return (lon < west ? 1 : lon > east ? 2 : 0) | (lat < south ? 4 : lat > north ? 8 : 0);
}

function ringsOf(shape: Shape): readonly Ring[] {
  if (isPolygon(shape)) return shape.rings;
  if (shape.kind === 'Point') return [Float64Array.of(shape.at.lon, shape.at.lat)];
  const round = roundOf(shape);
  const curve = (outward: number) =>
    Array.from({ length: CURVE_SIDES + 1 }, (_, i) => positionIn(round, outward, i / CURVE_SIDES));
  const outline = round.kind === 'ArcBand' ? [...curve(1), ...curve(0).reverse()] : curve(1);
  return [Float64Array.from(outline.flatMap(({ lon, lat }) => [lon, lat]))];
}
