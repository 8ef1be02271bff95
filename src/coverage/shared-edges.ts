/** Spares the clipper the borders that neighbours have in common, which are most of a table's edges. */
import type { FlatPolygon } from '../location/geometry/clipper.js';
import { type PlanarPolygon, summarizeRing } from '../location/geometry/planar-polygon.js';
import { finish } from '../runtime/steps.js';

/**
 * Rings whose union is that of the polygons, or undefined if they would have more than `maxEdges`. Each edge is directed
 * with its interior on the left, so two that join the same corners in opposite directions cancel out.
 * The holes all go with the first outline, since a union only counts how often the rings wind round a point.
 */
export function withoutSharedEdges(polygons: readonly PlanarPolygon[], maxEdges: number): FlatPolygon[] | undefined {
  const edges = directedEdgesOf(polygons);
  const unshared = unsharedAmong(edges);
  if (unshared.length > maxEdges) return undefined;
  const outlines: Float64Array[] = [];
  const holes: Float64Array[] = [];
  for (const ring of ringsOf(edges, unshared))
    (finish(summarizeRing(ring)).signedArea >= 0 ? outlines : holes).push(ring);
  return outlines.map((outline, i) => ({ rings: i === 0 ? [outline, ...holes] : [outline] }));
}

/** Four numbers for each: x and y of its start, and of its end. An edge is known by its offset here. */
function directedEdgesOf(polygons: readonly PlanarPolygon[]): Float64Array {
  const edges = new Float64Array(4 * polygons.reduce((sum, polygon) => sum + polygon.edges.count, 0));
  let offset = 0;
  for (const { rings, windings } of polygons) {
    for (const [number, ring] of rings.entries()) {
      const [from, to] = windings[number] > 0 ? [0, 2] : [2, 0];
      for (let i = 0; i < ring.length - 2; i += 2) {
        edges[offset++] = ring[i + from];
        edges[offset++] = ring[i + from + 1];
        edges[offset++] = ring[i + to];
        edges[offset++] = ring[i + to + 1];
      }
    }
  }
  return edges;
}

function unsharedAmong(edges: Float64Array): number[] {
  const waiting = new Map<number, number>();
  const unshared: number[] = [];
  for (let i = 0; i < edges.length; i += 4) {
    // The same in both directions. Edges that collide are merely left to the clipper.
    const key = edges[i] + edges[i + 2] + 1000 * Math.PI * (edges[i + 1] + edges[i + 3]);
    const j = waiting.get(key);
    if (j === undefined) waiting.set(key, i);
    else if (startsAtEndOf(edges, i, j) && startsAtEndOf(edges, j, i)) waiting.delete(key);
    else unshared.push(i);
  }
  return unshared.concat([...waiting.values()]);
}

function startsAtEndOf(edges: Float64Array, i: number, j: number): boolean {
  return edges[i] === edges[j + 2] && edges[i + 1] === edges[j + 3];
}

/** As many edges leave each corner as reach it, so a walk can only end where it began. */
function* ringsOf(edges: Float64Array, offsets: readonly number[]): Generator<Float64Array> {
  const cornerAt = (offset: number) => `${edges[offset]} ${edges[offset + 1]}`;
  const leaving = new Map<string, number[]>();
  for (const offset of offsets) {
    const corner = cornerAt(offset);
    if (!leaving.get(corner)?.push(offset)) leaving.set(corner, [offset]);
  }
  for (const first of leaving.values()) {
    if (first.length === 0) continue;
    const ring = [edges[first[0]], edges[first[0] + 1]];
    for (let edge = first.pop(); edge !== undefined; edge = leaving.get(cornerAt(edge + 2))?.pop()) {
      ring.push(edges[edge + 2], edges[edge + 3]);
    }
    yield Float64Array.from(ring);
  }
}
