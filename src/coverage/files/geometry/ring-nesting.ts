/** Which hole belongs to which outline. A Shapefile does not say, and GeoJSON made from it may say it wrongly. */
import { unroll } from '../../../location/geometry/antimeridian.js';
import { PlanarPolygon, type RingSummary, summarizeRing } from '../../../location/geometry/planar-polygon.js';
import type { Ring } from '../../../location/location.js';
import { finish } from '../../../runtime/steps.js';

/** How many of a ring's edges `sideOf` samples: enough to outvote a few that stray. */
const MAX_VOTES = 16;

/** A ring in the plane, with the ring as it was given. */
interface FlatRing extends RingSummary {
  readonly given: Ring;
}

interface PlacedRing extends RingSummary {
  readonly planar: PlanarPolygon;
  /** This outline and its holes. Undefined for a hole. */
  readonly polygon: Ring[] | undefined;
}

/**
 * Each outline with its holes. A hole is a ring inside an outline that runs the other way round, whichever way that is,
 * since tools write both. `isHoleAnyway` decides for an inner ring that runs the same way: if false, it is an outline.
 */
export function nest(rings: readonly Ring[], isProjected: boolean, isHoleAnyway: () => boolean): Ring[][] {
  if (rings.length === 1) return [[rings[0]]];
  const summaries = rings.map((ring) => flatten(ring, isProjected));
  const placed: PlacedRing[] = [];
  for (const summary of summaries.sort((a, b) => Math.abs(b.signedArea) - Math.abs(a.signedArea))) {
    const around = placed.findLast((other) => sideOf(other.planar, summary, isProjected) > 0);
    const winding = (around?.signedArea ?? 0) * summary.signedArea;
    const isHole = around?.polygon !== undefined && (winding < 0 || (winding > 0 && isHoleAnyway()));
    if (isHole) around.polygon.push(summary.given);
    placed.push({ ...summary, planar: new PlanarPolygon([summary]), polygon: isHole ? undefined : [summary.given] });
  }
  return placed.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}

/**
 * Whether what should be an outline and its holes is several parts, or is out of order: a ring lies outside the first,
 * and is larger or runs the same way round. A smaller ring that runs the other way is only a stray hole.
 */
export function isJumbled(rings: readonly Ring[], isProjected: boolean): boolean {
  if (rings.length < 2 || rings.some((ring) => ring.length === 0)) return false;
  const [first, ...others] = rings.map((ring) => flatten(ring, isProjected));
  const planar = new PlanarPolygon([first]);
  const mayBeOutline = ({ signedArea }: RingSummary) =>
    signedArea * first.signedArea > 0 || Math.abs(signedArea) > Math.abs(first.signedArea);
  return others.some((other) => mayBeOutline(other) && sideOf(planar, other, isProjected) < 0);
}

/** In degrees, a ring that crosses the 180th meridian or goes round a pole is laid out as the table will lay it out. */
function flatten(given: Ring, isProjected: boolean): FlatRing {
  const summary = finish(summarizeRing(given));
  const unrolled = !isProjected && summary.widestEdge > 180 ? finish(unroll([given])) : undefined;
  return { ...(unrolled ? finish(summarizeRing(unrolled.rings[0])) : summary), given };
}

/**
 * Positive if the ring is inside, negative if outside. By most of its vertices, so that a hole which strays a hair
 * over its outline is still a hole.
 */
function sideOf(planar: PlanarPolygon, { ring, extent: inner }: RingSummary, isProjected: boolean): number {
  const { extent } = planar;
  // The whole turns round the globe that bring the ring nearest.
  const east = isProjected ? 0 : 360 * Math.round((extent.west + extent.east - inner.west - inner.east) / 720);
  if (
    inner.west + east > extent.east ||
    inner.east + east < extent.west ||
    inner.south > extent.north ||
    inner.north < extent.south
  ) {
    return -1;
  }
  const stride = 2 * Math.ceil(ring.length / 2 / MAX_VOTES);
  const votes = { inside: 0, outside: 0, edge: 0 };
  for (let i = 0; i < ring.length - 2; i += stride) {
    votes[planar.placeInPlane(ring[i] + east, ring[i + 1])]++;
    votes[planar.placeInPlane((ring[i] + ring[i + 2]) / 2 + east, (ring[i + 1] + ring[i + 3]) / 2)]++;
  }
  return votes.inside - votes.outside;
}
