/** Shapes given by distances and bearings from one position. A circle is an ellipse here, and so is a point. */

import { course, destination, LONGEST_WAY, MEAN_RADIUS, RADIANS } from '../geometry/geodesy.js';
import type { Containment } from '../geometry/planar-polygon.js';
import type { ArcBand, Ellipse, Polygon, Position, Shape } from '../location.js';

export type RoundShape = Exclude<Shape, Polygon>;
/** A round shape as `roundOf` normalizes it. */
export type Round = Ellipse | ArcBand;

/** Geodesics are good to a millimetre, so what lies nearer to a curve is on it. */
export const EDGE_METRES = 0.001;

export function isPolygon(shape: Shape): shape is Polygon {
  return shape.kind === 'Polygon' || shape.kind === 'Prism';
}

/** Whether the shape is malformed: a negative length, lengths in the wrong order, or an angle that is unusable. */
export function isInDoubt(shape: RoundShape): boolean {
  switch (shape.kind) {
    case 'Point':
      return false;
    case 'Circle':
    case 'Sphere':
      return !(shape.radius >= 0);
    case 'Ellipse':
    case 'Ellipsoid':
      return shape.oddUnit !== undefined || !isOrdered(shape.minor, shape.major) || !Number.isFinite(shape.orientation);
    case 'ArcBand':
      return (
        shape.oddUnit !== undefined ||
        !isOrdered(shape.inner, shape.outer) ||
        !Number.isFinite(shape.start) ||
        !(shape.opening >= 0)
      );
  }
}

/** The radius of the enclosing circle, also for a shape in doubt. */
export function reachOf(shape: RoundShape): number {
  switch (shape.kind) {
    case 'Point':
      return 0;
    case 'Circle':
    case 'Sphere':
      return longerLength(shape.radius, 0);
    case 'Ellipse':
    case 'Ellipsoid':
      return longerLength(shape.major, shape.minor);
    case 'ArcBand':
      return longerLength(shape.outer, shape.inner);
  }
}

/** The shape with lengths that fit on the globe; its enclosing circle if it is in doubt. */
export function roundOf(shape: RoundShape): Round {
  const reach = reachOf(shape);
  if (!isInDoubt(shape)) {
    if (shape.kind === 'ArcBand') {
      const opening = Math.min(shape.opening, 360);
      return { ...shape, inner: Math.min(shape.inner, reach), outer: reach, start: shape.start % 360, opening };
    }
    if (shape.kind === 'Ellipse' || shape.kind === 'Ellipsoid') {
      return { ...shape, major: reach, minor: Math.min(shape.minor, reach), orientation: shape.orientation % 360 };
    }
  }
  return { kind: 'Ellipse', at: shape.at, major: reach, minor: reach, orientation: 0 };
}

export function centreOfRound(shape: RoundShape): Position {
  if (shape.kind !== 'ArcBand') return shape.at;
  const band = roundOf(shape);
  if (band.kind !== 'ArcBand') return band.at;
  return destination(band.at, band.start + band.opening / 2, (band.inner + band.outer) / 2);
}

export function areaOfRound(round: Round): number {
  if (round.kind === 'ArcBand') return ((areaOfDisc(round.outer) - areaOfDisc(round.inner)) * round.opening) / 360;
  return areaOfDisc(Math.sqrt(round.major * round.minor));
}

/** Maps the unit square onto the shape so that equal areas stay equal. */
export function positionIn(round: Round, outward: number, around: number): Position {
  if (round.kind === 'ArcBand') {
    const area = areaOfDisc(round.inner) * (1 - outward) + areaOfDisc(round.outer) * outward;
    return destination(round.at, round.start + round.opening * around, radiusOfDisc(area));
  }
  const mean = Math.sqrt(round.major * round.minor);
  const scale = radiusOfDisc(outward * areaOfDisc(mean)) / mean;
  const along = scale * round.major * Math.cos(2 * Math.PI * around);
  const across = scale * round.minor * Math.sin(2 * Math.PI * around);
  return destination(round.at, round.orientation + Math.atan2(across, along) / RADIANS, Math.hypot(along, across));
}

export function placeInRound(round: Round, position: Position): Containment {
  const { metres, bearing } = course(round.at, position);
  const depth = round.kind === 'ArcBand' ? depthInBand(round, metres, bearing) : depthInEllipse(round, metres, bearing);
  return depth > EDGE_METRES ? 'inside' : depth >= -EDGE_METRES ? 'edge' : 'outside';
}

/** Metres from the outline, negative outside. */
function depthInEllipse({ major, minor, orientation }: Ellipse, metres: number, bearing: number): number {
  if (major === minor) return major - metres;
  const angle = (bearing - orientation) * RADIANS;
  if (minor === 0) return Math.min(major - metres, -Math.abs(metres * Math.sin(angle)));
  return 1 / Math.hypot(Math.cos(angle) / major, Math.sin(angle) / minor) - metres;
}

function depthInBand({ inner, outer, start, opening }: ArcBand, metres: number, bearing: number): number {
  const radial = Math.min(outer - metres, inner > 0 ? metres - inner : Infinity);
  if (opening === 360) return radial;
  const offMiddle = Math.abs(((((bearing - start - opening / 2) % 360) + 540) % 360) - 180);
  return Math.min(radial, (opening / 2 - offMiddle) * RADIANS * metres);
}

function areaOfDisc(radius: number): number {
  return 4 * Math.PI * (MEAN_RADIUS * Math.sin(radius / (2 * MEAN_RADIUS))) ** 2;
}

function radiusOfDisc(area: number): number {
  return 2 * MEAN_RADIUS * Math.asin(Math.min(1, Math.sqrt(area / (4 * Math.PI)) / MEAN_RADIUS));
}

function isOrdered(less: number, more: number): boolean {
  return less >= 0 && more >= less;
}

function longerLength(a: number, b: number): number {
  const length = Math.max(Math.abs(a), Math.abs(b));
  return Number.isNaN(length) ? LONGEST_WAY : Math.min(length, LONGEST_WAY);
}
