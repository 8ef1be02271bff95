/** Exact tests on edges. An edge is named by its ring and the offset of its first coordinate. */
import { orient2d } from 'robust-predicates';
import type { Ring } from '../location.js';

/** 1 if the point is left of the way from a to b, -1 if right, 0 if on the line. */
export function side(ax: number, ay: number, bx: number, by: number, x: number, y: number): number {
  // The library's y axis points down.
  const turn = orient2d(ax, ay, bx, by, x, y);
  return turn < 0 ? 1 : turn > 0 ? -1 : 0;
}

export function sideOf(ring: Ring, i: number, x: number, y: number): number {
  return side(ring[i], ring[i + 1], ring[i + 2], ring[i + 3], x, y);
}

export function edgeMeetsBox(ring: Ring, i: number, west: number, south: number, east: number, north: number): boolean {
  const ay = ring[i + 1];
  const by = ring[i + 3];
  if ((ay < south && by < south) || (ay > north && by > north)) return false;
  const ax = ring[i];
  const bx = ring[i + 2];
  return !((ax < west && bx < west) || (ax > east && bx > east));
}

/** Whether the edge's line has a point in the box. With `edgeMeetsBox`, that tells whether the edge itself has. */
export function lineMeetsBox(ring: Ring, i: number, west: number, south: number, east: number, north: number): boolean {
  const sides =
    sideOf(ring, i, west, south) +
    sideOf(ring, i, east, south) +
    sideOf(ring, i, east, north) +
    sideOf(ring, i, west, north);
  return Math.abs(sides) < 4;
}

/** Whether the point lies on the edge without being its end. So each pass of a ring has just one such edge. */
export function passes(ring: Ring, i: number, x: number, y: number): boolean {
  if (x === ring[i + 2] && y === ring[i + 3]) return false;
  return edgeMeetsBox(ring, i, x, y, x, y) && sideOf(ring, i, x, y) === 0;
}

/** Whether each edge has its ends on opposite sides of the other. */
export function cross(a: Ring, i: number, b: Ring, j: number): boolean {
  return straddle(a, i, b, j) < 0 && straddle(b, j, a, i) < 0;
}

/** Whether two edges whose boxes meet have a point in common. */
export function touch(a: Ring, i: number, b: Ring, j: number): boolean {
  return straddle(a, i, b, j) <= 0 && straddle(b, j, a, i) <= 0;
}

function straddle(a: Ring, i: number, b: Ring, j: number): number {
  return sideOf(a, i, b[j], b[j + 1]) * sideOf(a, i, b[j + 2], b[j + 3]);
}
