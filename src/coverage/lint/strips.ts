/**
 * Narrow ground between two areas that is open at an end. It is found by looking straight out from the edges of the
 * covered ground: across a strip one sees another area's edge face on, and in a bay of the coast one's own, or a slanting one.
 */
import Flatbush from 'flatbush';
import type { Extent } from '../../location/geometry/boxes.js';
import { intersection, union } from '../../location/geometry/clipper.js';
import { extentOfDisc } from '../../location/geometry/disc.js';
import { metresPerDegreeEast, metresPerDegreeNorth } from '../../location/geometry/geodesy.js';
import { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import type { Position, Ring } from '../../location/location.js';
import { extentAround, grown, planar, SLIVER } from '../ground.js';

/** In metres. Areas that lie farther apart are not meant to meet. */
const MAX_WIDTH = 1000;
/** In metres along an edge. A shorter strip can be missed. */
const PROBE_SPACING = 200;
/** Bounds the work on an edge across a continent. */
const MAX_PROBES_PER_EDGE = 4096;
/** Two edges face each other if they are within 30° of parallel. */
const FACING = Math.cos(Math.PI / 6);

/** From x and y to x and y, in degrees. */
type Edge = readonly [number, number, number, number];

interface Strip<Side> {
  readonly sides: readonly [Side, Side];
  /** Along its middle. */
  readonly points: Position[];
}

/** `outlines` run anticlockwise, half a sliver outside the areas. Gives one strip for each pair of areas. */
export function findStrips<Side>(outlines: readonly Ring[], sideAt: (at: Position) => Side | undefined): Strip<Side>[] {
  const edges = outlines.flatMap((ring) =>
    Array.from(
      { length: ring.length / 2 - 1 },
      (_, i): Edge => [ring[2 * i], ring[2 * i + 1], ring[2 * i + 2], ring[2 * i + 3]],
    ),
  );
  if (edges.length === 0) return [];
  const index = new Flatbush(edges.length);
  for (const edge of edges) index.add(...boxOf(edge));
  index.finish();
  const strips = new Map<Side, Map<Side, Strip<Side>>>();
  for (const edge of edges) {
    for (const ray of raysFrom(edge)) {
      const end = facingPoint(
        ray,
        index
          .search(...boxOf(ray))
          .map((i) => edges[i])
          .filter((other) => other !== edge),
      );
      const [near, far] = end ? [sideAt({ lon: ray[0], lat: ray[1] }), sideAt(end)] : [];
      if (!end || !near || !far || near === far) continue;
      const ofNear = strips.get(near) ?? new Map<Side, Strip<Side>>();
      let strip = ofNear.get(far) ?? strips.get(far)?.get(near);
      if (!strip) {
        strip = { sides: [near, far], points: [] };
        strips.set(near, ofNear.set(far, strip));
      }
      strip.points.push({ lon: (ray[0] + end.lon) / 2, lat: (ray[1] + end.lat) / 2 });
    }
  }
  return [...strips.values()].flatMap((ofNear) => [...ofNear.values()]);
}

/** The polygons of the strip's two sides, as far as they are near it, with the narrow ground between them filled in. */
export function stripBetween({ points }: Strip<unknown>, polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
  const window: Extent = extentAround(points.map((at) => extentOfDisc(at, MAX_WIDTH + PROBE_SPACING)));
  const sides = planar(intersection(polygons, [PlanarPolygon.rectangle(window)]));
  const joined = planar(union(sides.flatMap((polygon) => grown(polygon, MAX_WIDTH / 2))));
  // A sliver more, since the two steps do not quite undo each other along the sides' other edges.
  return joined.flatMap((polygon) => grown(polygon, -(MAX_WIDTH + SLIVER) / 2));
}

function boxOf([x1, y1, x2, y2]: Edge): [number, number, number, number] {
  return [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
}

/** The edge in metres east and north. */
function vectorOf([x1, y1, x2, y2]: Edge, lat: number): [number, number] {
  return [(x2 - x1) * metresPerDegreeEast(lat), (y2 - y1) * metresPerDegreeNorth(lat)];
}

/** At right angles to the edge, on its outer side. */
function* raysFrom(edge: Edge): Generator<Edge> {
  const [x1, y1, x2, y2] = edge;
  const count = Math.min(MAX_PROBES_PER_EDGE, Math.ceil(Math.hypot(...vectorOf(edge, y1)) / PROBE_SPACING));
  for (let probe = 0.5; probe < count; probe++) {
    const [x, y] = [x1 + ((x2 - x1) * probe) / count, y1 + ((y2 - y1) * probe) / count];
    const [east, north] = vectorOf(edge, y);
    const scale = (MAX_WIDTH - SLIVER) / Math.hypot(east, north);
    yield [x, y, x + (north * scale) / metresPerDegreeEast(y), y - (east * scale) / metresPerDegreeNorth(y)];
  }
}

/** Where the ray first meets an edge, if that edge faces it. */
function facingPoint(ray: Edge, edges: readonly Edge[]): Position | undefined {
  const [x, y] = ray;
  const [rayX, rayY] = [ray[2] - x, ray[3] - y];
  let nearest = 1;
  let met: Edge | undefined;
  for (const edge of edges) {
    const [toX, toY, alongX, alongY] = [edge[0] - x, edge[1] - y, edge[2] - edge[0], edge[3] - edge[1]];
    const cross = rayX * alongY - rayY * alongX;
    const [onRay, onEdge] = [(toX * alongY - toY * alongX) / cross, (toX * rayY - toY * rayX) / cross];
    if (onRay > 0 && onRay < nearest && onEdge >= 0 && onEdge <= 1) [nearest, met] = [onRay, edge];
  }
  if (!met) return undefined;
  const [[ax, ay], [bx, by]] = [vectorOf(ray, y), vectorOf(met, y)];
  const isFacing = Math.abs(ax * by - ay * bx) >= FACING * Math.hypot(ax, ay) * Math.hypot(bx, by);
  return isFacing ? { lon: x + rayX * nearest, lat: y + rayY * nearest } : undefined;
}
