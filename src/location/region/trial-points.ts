/** Positions just inside an outline: where a box or hull that was sent in place of a border is most likely wrong. */

import { finish } from '../../runtime/steps.js';
import { countCorners } from '../geometry/corners.js';
import { wrapLongitude } from '../geometry/geodesy.js';
import type { PlanarPolygon } from '../geometry/planar-polygon.js';
import type { Position } from '../location.js';
import { positionIn, type Round } from '../shapes/round-shapes.js';

export const TRIAL_POINTS = 8;

/** How far inside, as a fraction of the shape's width and height. The smaller insets are for thin places. */
const INSETS = [0.01, 0.002, 0.0002, 0.00001];
/** Fractions of the way round the outline, ordered so that the first few are always spread out. */
const SPREAD = [0, 4, 2, 6, 1, 5, 3, 7].map((eighth) => eighth / 8);
/** Where on the sides to look once corners and middles are used up, as with a triangle. */
const QUARTERS = [0.25, 0.75];

type Vector = readonly [number, number];

export function trialPointsOfRound(round: Round): Position[] {
  const near = 2 * INSETS[0];
  const far = 1 - near;
  if (round.kind !== 'ArcBand' || round.opening === 360) return SPREAD.map((around) => positionIn(round, far, around));
  const outward = [far, far, near, far, near, 0.5, 0.5, near];
  const around = [near, far, near, 0.5, far, far, near, 0.5];
  return outward.map((out, i) => positionIn(round, out, around[i]));
}

/** Corners and middles of sides in turn. */
export function trialPointsOfPolygon(polygon: PlanarPolygon): Position[] {
  const [ring] = polygon.rings;
  const { west, south, east, north } = polygon.extent;
  // In a plane where the polygon's extent is the unit square, so that a long shape is treated like a square one.
  const corners: Vector[] = [];
  finish(
    countCorners(ring, (i) =>
      corners.push([(ring[i] - west) / (east - west), (ring[i + 1] - south) / (north - south)]),
    ),
  );
  const cornerAt = (i: number) => corners[(i + corners.length) % corners.length];
  const inwardOf = (side: number): Vector => {
    const [[ax, ay], [bx, by]] = [cornerAt(side), cornerAt(side + 1)];
    const scale = polygon.windings[0] / Math.hypot(bx - ax, by - ay);
    return [(ay - by) * scale, (bx - ax) * scale];
  };

  const positions: Position[] = [];
  const add = (side: number, fraction: number) => {
    const [[ax, ay], [bx, by]] = [cornerAt(side), cornerAt(side + 1)];
    const [own, other] = [inwardOf(side), inwardOf(fraction === 0 ? side - 1 : side)];
    const [inX, inY] = [own[0] + other[0], own[1] + other[1]];
    for (const inset of INSETS) {
      const step = inset / Math.hypot(inX, inY);
      const x = west + (ax + (bx - ax) * fraction + inX * step) * (east - west);
      const y = south + (ay + (by - ay) * fraction + inY * step) * (north - south);
      if (Number.isFinite(x + y) && polygon.placeInPlane(x, y) === 'inside') {
        positions.push({ lat: y, lon: wrapLongitude(x) });
        return;
      }
    }
  };

  const sides = [...new Set(SPREAD.map((part) => Math.floor(part * corners.length)))];
  for (const [i, side] of sides.entries()) {
    add(side, 0);
    add(sides[(i + 2) % sides.length], 0.5);
  }
  for (const fraction of QUARTERS) {
    for (const side of sides) add(side, fraction);
  }
  return positions.slice(0, TRIAL_POINTS);
}
