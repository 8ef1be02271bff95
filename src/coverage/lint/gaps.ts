/** Ground that the areas of a service leave uncovered among them. */
import { enclose } from '../../location/geometry/boxes.js';
import { difference } from '../../location/geometry/clipper.js';
import { wrapLongitude } from '../../location/geometry/geodesy.js';
import { PlanarPolygon } from '../../location/geometry/planar-polygon.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Position } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { dissolve, type Ground, groundOf, grown, onTheMap, planar, polygonsOf, SLIVER } from '../ground.js';
import { type CoverageRecord, isInForce } from '../records/record.js';
import { withSimpleCoasts } from './coasts.js';
import { findStrips, stripBetween } from './strips.js';
import { nameBeside, showGround, type Warning } from './warning.js';

interface Area {
  readonly record: CoverageRecord;
  readonly region: Region;
  readonly polygons: readonly PlanarPolygon[];
}

interface Gap extends Ground {
  /** An area beside it, and for a strip the one on its other side. */
  readonly neighbours: readonly CoverageRecord[];
}

/**
 * Takes records of one service, and looks at them as they stand now and once the last has started, since a delivery
 * often comes before its date. Gives the largest gap first.
 */
export function gapWarnings(
  records: readonly CoverageRecord[],
  now: number,
  reached?: (part: number) => void,
): Warning[] {
  const areas = records.flatMap((record) => {
    const { region } = record;
    return region?.shapes.length ? { record, region, polygons: polygonsOf(region) } : [];
  });
  const lastStart = areas.reduce((latest, { record }) => Math.max(latest, record.start ?? now), now);
  const times = [...new Set([now, lastStart])];
  const warnings = new Map<string, Warning>();
  for (const [i, time] of times.entries()) {
    const inForce = areas.filter(({ record }) => isInForce(record, time));
    for (const gap of new AreaMap(inForce).gaps((part) => reached?.((i + part) / times.length))) {
      if (!warnings.has(showGround(gap))) warnings.set(showGround(gap), warningOf(gap, time > now));
    }
  }
  return [...warnings.values()].sort((a, b) => (b.km2 ?? 0) - (a.km2 ?? 0));
}

function warningOf({ neighbours: [record, other], km2, at, polygons }: Gap, isLater: boolean): Warning {
  const where = other ? `between this area and ${nameBeside(other, record)}` : 'that this area borders';
  const when = isLater ? ', once all records have started' : '';
  const cause = `no area of its service covers a gap of ${showGround({ km2, at })} ${where}${when}`;
  return { kind: 'gap', place: record.origin, cause, other: other?.origin, at, km2, polygons: onTheMap(polygons) };
}

/** The areas in one plane, in which those on both sides of the 180th meridian lie side by side. */
class AreaMap {
  readonly #index = new RegionIndex<Area>();
  readonly #polygons: PlanarPolygon[] = [];

  constructor(areas: readonly Area[]) {
    const box = enclose(areas.flatMap(({ region }) => region.boxes));
    const west = box && box.east < box.west ? box.west : -180;
    for (const area of areas) {
      const polygons = area.polygons.map((polygon) => polygon.moved(polygon.extent.east < west ? 360 : 0));
      this.#index.add(area.region, { ...area, polygons });
      for (const polygon of polygons) this.#polygons.push(polygon);
    }
  }

  *gaps(reached: (part: number) => void): Generator<Gap> {
    let done = 0;
    const covered = dissolve(withSimpleCoasts(this.#polygons), (count) => {
      done += count;
      reached(done / this.#polygons.length);
    });
    // This closes the slivers, through which a gap would otherwise be open to the outside.
    const closed = dissolve(covered.flatMap((polygon) => grown(polygon, SLIVER / 2)));
    const holesOf = ({ rings }: PlanarPolygon) => rings.slice(1).map((ring) => PlanarPolygon.of([ring]));
    const holes = closed.flatMap(holesOf);
    // What lies in a hole is measured with that hole.
    const outermost = closed.filter(
      ({ rings: [[x, y]] }) => !holes.some((hole) => hole.placeInPlane(x, y) === 'inside'),
    );
    for (const hole of outermost.flatMap(holesOf)) {
      const ground = groundOf(this.#uncovered(grown(hole, SLIVER / 2)));
      const [lon, lat] = hole.rings[0];
      const neighbour = this.#areaNear({ lat, lon });
      if (ground && neighbour) yield { ...ground, neighbours: [neighbour.record] };
    }
    for (const strip of findStrips(
      outermost.map(({ rings }) => rings[0]),
      (at) => this.#areaNear(at),
    )) {
      const uncovered = this.#uncovered(
        stripBetween(
          strip,
          strip.sides.flatMap(({ polygons }) => polygons),
        ),
      );
      const ground = groundOf(uncovered.filter((polygon) => strip.points.some((at) => polygon.place(at) === 'inside')));
      if (ground) yield { ...ground, neighbours: strip.sides.map(({ record }) => record) };
    }
  }

  #uncovered(polygons: readonly PlanarPolygon[]): PlanarPolygon[] {
    const region = new Region(onTheMap(polygons).map(({ rings }) => ({ kind: 'Polygon', rings })));
    return planar(
      difference(
        polygons,
        this.#index.around(region).flatMap((area) => area.polygons),
      ),
    );
  }

  /** The area whose edge was moved to this position when the slivers were closed. */
  #areaNear({ lat, lon }: Position): Area | undefined {
    for (const radius of [0.6 * SLIVER, 3 * SLIVER]) {
      const circle = { kind: 'Circle', at: { lat, lon: wrapLongitude(lon) }, radius } as const;
      const found = this.#index.near(circle).find(({ region }) => region.covers(circle));
      if (found) return found;
    }
    return undefined;
  }
}
