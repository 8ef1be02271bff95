/**
 * Takes the detail out of coasts: the stretches of an outline that no other polygon comes near. They bound no strip,
 * and in a large table the clipper would spend nearly all its time on them.
 */
import { metresPerDegreeEast, metresPerDegreeNorth, RADIANS } from '../../location/geometry/geodesy.js';
import { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Ring } from '../../location/location.js';

/** A table with fewer is quick enough as it is. */
const MIN_EDGES = 30_000;
/** In metres. An area that is narrower may be cut through, and no longer enclose a gap. */
const TOLERANCE = 100;
/** In degrees of latitude, well over the widest strip. */
const CELL = 0.015;
const STEPS_PER_CELL = 4;
/** Bounds the work of simplifying, which can grow with the square of a stretch. */
const MAX_STRETCH = 256;
/** Nearer the poles, cells would get too wide to be of use. */
const MAX_LATITUDE = 80;
const SEVERAL = -1;

/** Each result lies within its polygon, so no bay is closed and every gap is still there. */
export function withSimpleCoasts(polygons: readonly PlanarPolygon[]): readonly PlanarPolygon[] {
  if (polygons.reduce((sum, { edges }) => sum + edges.count, 0) < MIN_EDGES) return polygons;
  const grid = new OutlineGrid(polygons);
  return polygons.map((polygon, owner) => {
    const [outline, ...holes] = polygon.rings;
    const simple = simplified(outline, polygon.windings[0], (i) => grid.isAlone(owner, outline, i));
    return simple.length === outline.length ? polygon : PlanarPolygon.of([simple, ...holes]);
  });
}

/** Which polygon has edges in each cell. */
class OutlineGrid {
  readonly #owners = new Map<number, number>();
  readonly #cellWidth: number;
  #last = { cell: Number.NaN, owner: SEVERAL, isAlone: false };

  constructor(polygons: readonly PlanarPolygon[]) {
    const lat = polygons.reduce((most, { extent }) => Math.max(most, extent.north, -extent.south), 0);
    this.#cellWidth = CELL / Math.cos(Math.min(lat, MAX_LATITUDE) * RADIANS);
    for (const [owner, { rings }] of polygons.entries()) {
      for (const ring of rings) this.#mark(owner, ring);
    }
  }

  /** Whether the edge that starts at `i` is short, and no other polygon is in its cell or the eight around. */
  isAlone(owner: number, ring: Ring, i: number): boolean {
    if (this.#stepsAlong(ring, i) > 1) return false;
    const [x, y] = [ring[i], ring[i + 1]];
    const cell = this.#cellAt(x, y);
    if (cell !== this.#last.cell || owner !== this.#last.owner) {
      const around = [-1, 0, 1].flatMap((dx) =>
        [-1, 0, 1].map((dy) => this.#cellAt(x + dx * this.#cellWidth, y + dy * CELL)),
      );
      this.#last = { cell, owner, isAlone: around.every((other) => (this.#owners.get(other) ?? owner) === owner) };
    }
    return this.#last.isAlone;
  }

  #mark(owner: number, ring: Ring): void {
    let last: number | undefined;
    for (let i = 0; i < ring.length - 2; i += 2) {
      const steps = this.#stepsAlong(ring, i);
      for (let step = 0; step < steps; step++) {
        const part = step / steps;
        const cell = this.#cellAt(
          ring[i] + (ring[i + 2] - ring[i]) * part,
          ring[i + 1] + (ring[i + 3] - ring[i + 1]) * part,
        );
        if (cell !== last) this.#owners.set(cell, (this.#owners.get(cell) ?? owner) === owner ? owner : SEVERAL);
        last = cell;
      }
    }
  }

  #stepsAlong(ring: Ring, i: number): number {
    const cells = Math.max(
      Math.abs(ring[i + 2] - ring[i]) / this.#cellWidth,
      Math.abs(ring[i + 3] - ring[i + 1]) / CELL,
    );
    return Math.ceil(cells * STEPS_PER_CELL);
  }

  #cellAt(x: number, y: number): number {
    return Math.floor(x / this.#cellWidth) * Math.ceil(360 / CELL) + Math.floor(y / CELL);
  }
}

/** `winding` is 1 if the interior lies to the left. Corners are offsets into the ring. */
function simplified(ring: Ring, winding: number, isCoast: (edge: number) => boolean): Ring {
  const kept = [ring[0], ring[1]];
  const keepUpTo = (from: number, to: number): void => {
    const corner = cornerToKeep(ring, winding, from, to);
    if (corner === undefined) kept.push(ring[to], ring[to + 1]);
    else {
      keepUpTo(from, corner);
      keepUpTo(corner, to);
    }
  };
  // A third at most, so that a small island stays a triangle.
  const longest = Math.min(2 * MAX_STRETCH, ring.length / 3 - 2);
  for (let from = 0, to = 0; from < ring.length - 2; from = to) {
    while (to < ring.length - 2 && to - from < longest && isCoast(to)) to += 2;
    if (to === from) to += 2;
    keepUpTo(from, to);
  }
  return Float64Array.from(kept);
}

/** Douglas and Peucker's, for one side: a chord may cut off a little land, but take in no water. */
function cornerToKeep(ring: Ring, winding: number, from: number, to: number): number | undefined {
  if (to - from === 2) return undefined;
  const [scaleX, scaleY] = [metresPerDegreeEast(ring[from + 1]), metresPerDegreeNorth(ring[from + 1])];
  const [alongX, alongY] = [ring[to] - ring[from], ring[to + 1] - ring[from + 1]];
  const length = Math.hypot(alongX * scaleX, alongY * scaleY);
  if (length === 0) return from + 2;
  let [innermost, outermost]: (number | undefined)[] = [];
  let [most, least] = [0, -TOLERANCE];
  for (let i = from + 2; i < to; i += 2) {
    const cross = alongX * (ring[i + 1] - ring[from + 1]) - alongY * (ring[i] - ring[from]);
    const inward = (winding * cross * scaleX * scaleY) / length;
    if (inward > most) [most, innermost] = [inward, i];
    if (inward < least) [least, outermost] = [inward, i];
  }
  return innermost ?? outermost;
}
