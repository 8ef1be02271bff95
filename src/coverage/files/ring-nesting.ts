/** Which hole belongs to which outline. A Shapefile does not say, and GeoJSON made from it may say it wrongly. */
import { PlanarPolygon, type RingSummary, summarizeRing } from '../../location/geometry/planar-polygon.js';
import type { Ring } from '../../location/location.js';
import { finish } from '../../runtime/steps.js';

/** How many of a ring's edges `sideOf` samples: enough to outvote a few that stray. */
const MAX_VOTES = 16;

interface PlacedRing extends RingSummary {
  readonly planar: PlanarPolygon;
  /** This outline and its holes. Undefined for a hole. */
  readonly polygon: Ring[] | undefined;
}

/**
 * Each outline with its holes. A hole is a ring inside an outline that runs the other way round, whichever way that is,
 * since tools write both. `isHoleAnyway` decides for an inner ring that runs the same way: if false, it is an outline.
 */
export function nest(rings: readonly Ring[], isHoleAnyway: () => boolean): Ring[][] {
  if (rings.length === 1) return [[rings[0]]];
  const summaries = rings.map((ring) => finish(summarizeRing(ring)));
  const placed: PlacedRing[] = [];
  for (const summary of summaries.sort((a, b) => Math.abs(b.signedArea) - Math.abs(a.signedArea))) {
    const around = placed.findLast((other) => sideOf(other.planar, summary) > 0);
    const winding = (around?.signedArea ?? 0) * summary.signedArea;
    const isHole = around?.polygon !== undefined && (winding < 0 || (winding > 0 && isHoleAnyway()));
    if (isHole) around.polygon.push(summary.ring);
    placed.push({ ...summary, planar: new PlanarPolygon([summary]), polygon: isHole ? undefined : [summary.ring] });
  }
  return placed.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}

/**
 * Whether what should be an outline and its holes is several parts, or is out of order: a ring lies outside the first,
 * and is larger or runs the same way round. A smaller ring that runs the other way is only a stray hole.
 */
export function isJumbled(rings: readonly Ring[]): boolean {
  if (rings.length < 2 || rings.some((ring) => ring.length === 0)) return false;
  const [first, ...others] = rings.map((ring) => finish(summarizeRing(ring)));
  // Across the 180th meridian, the plane says nothing of what lies inside.
  if ([first, ...others].some(({ widestEdge }) => widestEdge > 180)) return false;
  const planar = new PlanarPolygon([first]);
  const mayBeOutline = ({ signedArea }: RingSummary) =>
    signedArea * first.signedArea > 0 || Math.abs(signedArea) > Math.abs(first.signedArea);
  return others.some((other) => mayBeOutline(other) && sideOf(planar, other) < 0);
}

/**
 * Positive if the ring is inside, negative if outside. By most of its vertices, so that a hole which strays a hair
 * over its outline is still a hole.
 */
function sideOf(planar: PlanarPolygon, { ring, extent: inner }: RingSummary): number {
  const { extent } = planar;
  if (
    inner.west > extent.east ||
    inner.east < extent.west ||
    inner.south > extent.north ||
    inner.north < extent.south
  ) {
    return -1;
  }
  const stride = 2 * Math.ceil(ring.length / 2 / MAX_VOTES);
  const votes = { inside: 0, outside: 0, edge: 0 };
  for (let i = 0; i < ring.length - 2; i += stride) {
    votes[planar.placeInPlane(ring[i], ring[i + 1])]++;
    votes[planar.placeInPlane((ring[i] + ring[i + 2]) / 2, (ring[i + 1] + ring[i + 3]) / 2)]++;
  }
  return votes.inside - votes.outside;
}
