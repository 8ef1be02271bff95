/** A Shapefile lists a feature's rings without saying which hole belongs to which outline. */
import { Figure, type Survey, survey } from '../../location/figure.js';
import type { Ring } from '../../location/location.js';
import { finish } from '../../location/steps.js';

/** Vertices enough to outvote a few stray ones. */
const MAX_VOTES = 16;

interface Nested extends Survey {
  readonly figure: Figure;
  /** Undefined for a hole. */
  readonly polygon: Ring[] | undefined;
}

/**
 * Each outline with its holes. A hole is a ring inside an outline that runs the other way round, whichever way that is,
 * since tools write both. `doubt` is called for one that runs the same way, and is taken as more ground.
 */
export function nest(rings: readonly Ring[], doubt: () => void): Ring[][] {
  if (rings.length === 1) return [[rings[0]]];
  const surveys = rings.map((ring) => finish(survey(ring)));
  const placed: Nested[] = [];
  for (const one of surveys.sort((a, b) => Math.abs(b.signedArea) - Math.abs(a.signedArea))) {
    const around = placed.findLast((other) => encloses(other, one));
    const isHole = around?.polygon !== undefined && around.signedArea * one.signedArea < 0;
    if (isHole) around.polygon.push(one.ring);
    else if (around?.polygon && one.signedArea !== 0) doubt();
    placed.push({ ...one, figure: new Figure([one]), polygon: isHole ? undefined : [one.ring] });
  }
  return placed.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}

/** By most of its vertices, so that a hole which strays a hair over its outline is still a hole. */
function encloses({ figure, extent }: Nested, { ring, extent: inner }: Survey): boolean {
  if (
    inner.west > extent.east ||
    inner.east < extent.west ||
    inner.south > extent.north ||
    inner.north < extent.south
  ) {
    return false;
  }
  const stride = 2 * Math.ceil(ring.length / 2 / MAX_VOTES);
  const votes = { inside: 0, outside: 0, edge: 0 };
  for (let i = 0; i < ring.length - 2; i += stride) {
    votes[figure.placeInPlane(ring[i], ring[i + 1])]++;
    votes[figure.placeInPlane((ring[i] + ring[i + 2]) / 2, (ring[i + 1] + ring[i + 3]) / 2)]++;
  }
  return votes.inside > votes.outside;
}
