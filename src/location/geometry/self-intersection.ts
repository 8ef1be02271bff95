import type { Steps } from '../../runtime/steps.js';
import type { Ring } from '../location.js';
import { spend } from '../work.js';
import { boundsOfRun } from './edge-index.js';
import type { PlanarPolygon } from './planar-polygon.js';
import { depthsAround } from './sectors.js';
import { cross, edgeMeetsBox, passes } from './segments.js';

/** Edges that share one search of the index. */
const BATCH = 16;
/**
 * Work is counted in "looks", the edges examined. Real borders take about 20 for each edge. Only long edges side by
 * side in their thousands take more.
 */
const LOOKS_PER_EDGE = 150;
/** Enough to compare every pair of a thousand edges, in a few milliseconds. */
const FREE_LOOKS = 1_000_000;
/** Some tens of microseconds. */
const LOOKS_PER_STEP = 4096;
/** What it costs to note a meeting of two edges, or to sort one spoke there. */
const LOOKS_PER_MEETING = 20;

/**
 * Whether rings cross themselves or each other, or a hole lies outside the outline or inside another hole.
 * Rings may touch. A polygon that takes too much work to tell counts as self-intersecting.
 */
export function* selfIntersects(polygon: PlanarPolygon, freeLooks = FREE_LOOKS): Steps<boolean> {
  const { rings, edges } = polygon;
  yield* edges.prepare();
  const budget = freeLooks + LOOKS_PER_EDGE * edges.count;
  let spent = 0;
  let nextStep = LOOKS_PER_STEP;

  // Where rings cross at a vertex or along an edge, some sector there is covered twice or inside out.
  const meetings = new Map<string, [number, number]>();
  const meet = (x: number, y: number) => {
    spent += LOOKS_PER_MEETING;
    meetings.set(`${x} ${y}`, [x, y]);
  };

  for (const [number, ring] of rings.entries()) {
    if (number > 0) meet(ring[0], ring[1]);
    for (let from = 0; from < ring.length - 2; from += 2 * BATCH) {
      const later: number[] = [];
      const looked = edges.looked;
      edges.some(...boundsOfRun(ring, from, BATCH), (_, j, other) => {
        if (other > number || (other === number && j > from)) later.push(other, j);
        return false;
      });
      spent += edges.looked - looked;

      for (let k = 0; k < later.length; k += 2) {
        const end = Math.min(from + 2 * BATCH, later[k] === number ? later[k + 1] : ring.length - 2);
        if (crossesBatch(rings[later[k]], later[k + 1], ring, from, end, meet)) return true;
        spent += (end - from) / 2;
        spend((end - from) / 2);
        if (spent < nextStep) continue;
        if (spent > budget) return true;
        nextStep = spent + LOOKS_PER_STEP;
        yield;
      }
    }
  }

  for (const [x, y] of meetings.values()) {
    const looked = edges.looked;
    const sectors = depthsAround([polygon], x, y);
    spent += edges.looked - looked + LOOKS_PER_MEETING * sectors.length;
    if (spent > budget || sectors.some(([depth]) => depth !== 0 && depth !== 1)) return true;
    yield;
  }
  return false;
}

function crossesBatch(
  other: Ring,
  j: number,
  ring: Ring,
  from: number,
  end: number,
  meet: (x: number, y: number) => void,
): boolean {
  if (isEmpty(other, j)) return false;
  const [west, south, east, north] = boundsOfRun(other, j, 1);
  for (let i = from; i < end; i += 2) {
    if (!edgeMeetsBox(ring, i, west, south, east, north) || isEmpty(ring, i)) continue;
    const joined = ring[i + 2] === other[j] && ring[i + 3] === other[j + 1];
    if (!joined && cross(ring, i, other, j)) return true;
    if (passes(ring, i, other[j], other[j + 1])) meet(other[j], other[j + 1]);
    if (passes(other, j, ring[i], ring[i + 1])) meet(ring[i], ring[i + 1]);
  }
  return false;
}

function isEmpty(ring: Ring, i: number): boolean {
  return ring[i] === ring[i + 2] && ring[i + 1] === ring[i + 3];
}
