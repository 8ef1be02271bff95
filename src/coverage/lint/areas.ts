/** Rings that cross, and areas that overlap. */

import { crossingIn, pointInOverlap } from '../../location/diagnostics.js';
import { unroll } from '../../location/geometry/antimeridian.js';
import { areaOf } from '../../location/geometry/area.js';
import { intersection } from '../../location/geometry/clipper.js';
import { spreadOver } from '../../location/geometry/interior-points.js';
import type { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { selfIntersects } from '../../location/geometry/self-intersection.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Position, Ring } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import { isPolygon } from '../../location/shapes/round-shapes.js';
import { finish } from '../../runtime/steps.js';
import { groundOf, planar, polygonsOf, SLIVER } from '../ground.js';
import type { CoverageRecord } from '../records/record.js';
import { compete, nameBeside, showPosition, type Warning } from './warning.js';

/** An area with this share inside a larger area is meant to lie in it, as a city in its county, and so to win. */
const NESTED = 0.99;
/** Enough to tell that share. */
const SAMPLES = 500;
/** For one record. More warnings say nothing new, and n areas on top of each other would give n² of them. */
const MAX_OVERLAPS = 10;
/** In degrees. A box across the 180th meridian that is wider or taller than this may be meant the other way round. */
const MAX_CROSSING = 60;

interface Area {
  readonly record: CoverageRecord;
  readonly region: Region;
  readonly polygons: readonly PlanarPolygon[];
}

/** Takes the records of one service one by one, and compares each with those before it. */
export class AreaLinter {
  readonly #index = new RegionIndex<Area>();

  /** `mayOverlap` is for a service of which several can serve one place. */
  *lint(record: CoverageRecord, mayOverlap: boolean): Generator<Warning> {
    const { region, origin: place } = record;
    if (!region || region.shapes.length === 0) return;
    const unrolled = region.shapes.filter(isPolygon).map(({ rings }) => finish(unroll(rings)));
    const polygons = unrolled.filter((polygon) => polygon !== undefined);
    if (polygons.length < unrolled.length) {
      yield { kind: 'ring', place, cause: 'a ring goes round the globe and is left out; split its edges of over 180°' };
    } else
      yield* region.shapes
        .filter(isPolygon)
        .flatMap(({ rings }) => longEdgeWarnings(rings[0], place))
        .slice(0, 1);
    const selfIntersecting = polygons.find((polygon) => finish(selfIntersects(polygon)));
    if (selfIntersecting) yield selfIntersectionWarning(selfIntersecting, place);
    else if (region.area === 0 && polygons.length > 0)
      yield { kind: 'ring', place, cause: 'its rings enclose no ground' };
    if (mayOverlap) return;

    const area = { record, region, polygons };
    let count = 0;
    for (const other of this.#index.around(region)) {
      const warning = compete(record, other.record) && overlapOf(area, other);
      if (warning) yield warning;
      if (warning && ++count === MAX_OVERLAPS) break;
    }
    this.#index.add(region, area);
  }
}

/** A box from -170 to 170 is most of the world on a map, and here the strip that the map leaves out. */
function longEdgeWarnings(ring: Ring, place: string): Warning[] {
  let [south, north] = [90, -90];
  for (let i = 1; i < ring.length; i += 2) [south, north] = [Math.min(south, ring[i]), Math.max(north, ring[i])];
  for (let i = 2; i < ring.length; i += 2) {
    const shortWay = 360 - Math.abs(ring[i] - ring[i - 2]);
    if (shortWay === 0 || shortWay >= 180) continue;
    if (shortWay <= MAX_CROSSING && north - south <= MAX_CROSSING) continue;
    const cause =
      `its edge from longitude ${ring[i - 2]} to ${ring[i]} is taken the short way, across the 180th meridian; ` +
      'add vertices along the way that is meant';
    return [{ kind: 'ring', place, cause, at: rounded({ lat: ring[i - 1], lon: ring[i - 2] }) }];
  }
  return [];
}

function selfIntersectionWarning(polygon: PlanarPolygon, place: string): Warning {
  const crossing = crossingIn(polygon);
  const at = rounded(crossing ?? { lat: polygon.rings[0][1], lon: polygon.rings[0][0] });
  const cause = crossing
    ? `a ring crosses itself or another at ${showPosition(at)}`
    : `a ring crosses itself at a vertex, or a hole is misplaced, in the polygon that starts at ${showPosition(at)}`;
  return { kind: 'ring', place, cause: `${cause}; caches will not trust its boundary`, at };
}

function overlapOf(ours: Area, theirs: Area): Warning | undefined {
  const found = commonPoint(ours, theirs);
  if (!found) return undefined;
  const [smaller, larger] = ours.region.area < theirs.region.area ? [ours, theirs] : [theirs, ours];
  const share = shareInside(smaller, larger.region);
  if (share >= NESTED && smaller.region.area < NESTED * larger.region.area) return undefined;
  const ground = groundOf(planar(intersection(polygonsOf(smaller.region), polygonsOf(larger.region))));
  const at = ground?.at ?? rounded(found);
  const extent = share < 0.01 ? 'under 1%' : `about ${Math.round(100 * share)}%`;
  const cause =
    `overlaps ${nameBeside(theirs.record, ours.record)} at ${showPosition(at)}; ` +
    `${smaller === ours ? 'this' : 'that'} one wins there, in ${extent} of its area`;
  return { kind: 'overlap', place: ours.record.origin, cause, other: theirs.record.origin, ...ground, at };
}

function commonPoint(ours: Area, theirs: Area): Position | undefined {
  for (const polygon of ours.polygons) {
    for (const other of theirs.polygons) {
      const at = pointInOverlap(polygon, other, SLIVER);
      if (at) return at;
    }
  }
  return undefined;
}

function shareInside({ polygons, region }: Area, other: Region): number {
  const samples = polygons.flatMap((polygon) =>
    spreadOver(polygon, Math.round((SAMPLES * finish(areaOf(polygon))) / region.area) || 0),
  );
  return samples.filter((at) => other.covers({ kind: 'Point', at })).length / (samples.length || 1);
}
