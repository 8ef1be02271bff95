/** A query's polygon is hashed, tested and forwarded in one piece each, so one with too many points becomes a point. */
import { searchOf } from '../../coverage/search/answer.js';
import type { Polygon } from '../../location/location.js';
import { centreInSteps } from '../../location/measure.js';
import { LostError } from '../../lost/errors.js';
import type { LocatedQuery, Query } from '../../lost/messages.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';

/** RFC 5491 asks for at most 15. These take some milliseconds to forward. */
const MAX_POINTS = 10_000;

type PolygonQuery = LocatedQuery & { readonly location: Polygon };

export function hasHugePolygon(query: Query): query is PolygonQuery {
  if (!('location' in query && 'rings' in query.location)) return false;
  return query.location.rings.reduce((sum, ring) => sum + ring.length / 2, 0) > MAX_POINTS;
}

/** The same query about the polygon's centre. Throws for a search within the polygon, whose answer that would change. */
export async function aboutCentre(query: PolygonQuery): Promise<LocatedQuery> {
  if (query.type === 'findService' && searchOf(query)?.region === false) {
    const limit = MAX_POINTS.toLocaleString('en-US');
    throw new LostError('badRequest', `the polygon of a search is over the limit of ${limit} points`);
  }
  return { ...query, location: { kind: 'Point', at: await inSlices(systemClock, centreInSteps(query.location)) } };
}
