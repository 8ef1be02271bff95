import type { Ring } from '../location.js';
import { PlanarPolygon } from './planar-polygon.js';
import { side } from './segments.js';

/** Vertices are first gathered in this many columns, which adds at most 0.4% to the width and spares sorting them. */
const COLUMNS = 256;

type Vertex = readonly [number, number];

/** The convex hull of all the polygon's vertices. */
export function hullOf({ rings }: PlanarPolygon): PlanarPolygon {
  const vertices: Vertex[] = [];
  eachVertex(rings, (x, y) => vertices.push([x, y]));
  return convex(vertices);
}

/** A convex polygon of few edges just around the hull, in time that grows no faster than the number of vertices. */
export function roughHullOf({ rings, extent }: PlanarPolygon): PlanarPolygon {
  const width = (extent.east - extent.west) / COLUMNS;
  const columns = new Map<number, { west: number; south: number; east: number; north: number }>();
  eachVertex(rings, (x, y) => {
    const number = Math.min(COLUMNS, Math.max(0, Math.floor((x - extent.west) / width) || 0));
    const column = columns.get(number);
    if (!column) {
      columns.set(number, { west: x, south: y, east: x, north: y });
      return;
    }
    column.west = Math.min(column.west, x);
    column.south = Math.min(column.south, y);
    column.east = Math.max(column.east, x);
    column.north = Math.max(column.north, y);
  });
  return convex(
    [...columns.values()].flatMap(({ west, south, east, north }): Vertex[] => [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
    ]),
  );
}

function eachVertex(rings: readonly Ring[], visit: (x: number, y: number) => void): void {
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2) visit(ring[i], ring[i + 1]);
  }
}

/** Andrew's monotone chain. */
function convex(vertices: Vertex[]): PlanarPolygon {
  vertices.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const ring = [...halfHull(vertices).slice(0, -1), ...halfHull(vertices.toReversed())];
  return PlanarPolygon.of([Float64Array.from(ring.flat())]);
}

function halfHull(vertices: readonly Vertex[]): Vertex[] {
  const chain: Vertex[] = [];
  for (const vertex of vertices) {
    while (chain.length > 1 && side(...chain[chain.length - 2], ...chain[chain.length - 1], ...vertex) <= 0)
      chain.pop();
    chain.push(vertex);
  }
  return chain;
}
