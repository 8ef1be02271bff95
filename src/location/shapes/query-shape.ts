import { finish } from '../../runtime/steps.js';
import { unroll } from '../geometry/antimeridian.js';
import type { Extent } from '../geometry/boxes.js';
import { extentOfDisc, isClearOfEdges } from '../geometry/disc.js';
import { hullOf, roughHullOf } from '../geometry/hull.js';
import { middleOf, scatter, spreadOver } from '../geometry/interior-points.js';
import { PlanarPolygon } from '../geometry/planar-polygon.js';
import { selfIntersects } from '../geometry/self-intersection.js';
import type { Point, Polygon, Position, Shape } from '../location.js';
import {
  areaOfRound,
  centreOfRound,
  isPolygon,
  positionIn,
  type RoundShape,
  reachOf,
  roundOf,
} from './round-shapes.js';
import { polygonAround } from './round-to-polygon.js';

/** Enough to tell shares that are 2% apart. */
const SAMPLES = 256;
/** RFC 5491 asks for at most 15. One query may meet thousands of regions, so past this its hull stands in for it. */
const MAX_QUERY_EDGES = 1024;

/** The ground that a query's shape may take up. A shape in doubt takes up its enclosing circle or its hull. */
export interface QueryShape {
  readonly extent: Extent;
  readonly centre: Position;
  /** Whether it is no more than its centre. */
  readonly isPoint: boolean;
  /** Encloses it closely. */
  readonly figure: PlanarPolygon;
  /** Of equal area; none if it has no area. */
  spread(count: number): Position[];
  /** True only if it certainly lies on one side of all the figure's edges. Quick, where `figure` is not. */
  isClearOf(figure: PlanarPolygon): boolean;
}

// A query is tested against one region after another. Only the last is remembered, so that no memory goes uncounted.
let last: { shape: Shape; footprint: QueryShape; samples?: Point[] } | undefined;

function recall(shape: Shape) {
  if (last?.shape !== shape) {
    last = { shape, footprint: isPolygon(shape) ? new PolygonQueryShape(shape) : new RoundFootprint(shape) };
  }
  return last;
}

export function queryShapeOf(shape: Shape): QueryShape {
  return recall(shape).footprint;
}

export function samplesOfShape(shape: Shape): readonly Point[] {
  const known = recall(shape);
  if (!known.samples) {
    const spread = known.footprint.spread(SAMPLES);
    known.samples = (spread.length > 0 ? spread : [known.footprint.centre]).map((at) => ({ kind: 'Point', at }));
  }
  return known.samples;
}

class RoundFootprint implements QueryShape {
  readonly extent: Extent;
  readonly centre: Position;
  readonly isPoint: boolean;
  readonly #shape: RoundShape;
  readonly #reach: number;
  #figure: PlanarPolygon | undefined;

  constructor(shape: RoundShape) {
    this.#shape = shape;
    this.#reach = reachOf(shape);
    this.extent = extentOfDisc(shape.at, this.#reach);
    this.centre = centreOfRound(shape);
    this.isPoint = this.#reach === 0;
  }

  get figure(): PlanarPolygon {
    this.#figure ??= polygonAround(roundOf(this.#shape));
    return this.#figure;
  }

  spread(count: number): Position[] {
    const round = roundOf(this.#shape);
    if (areaOfRound(round) === 0) return [];
    return Array.from({ length: count }, (_, i) => positionIn(round, (i + 0.5) / count, scatter(i)));
  }

  isClearOf(figure: PlanarPolygon): boolean {
    return isClearOfEdges(figure, this.#shape.at, this.#reach, this.extent);
  }
}

export class PolygonQueryShape implements QueryShape {
  readonly extent: Extent;
  readonly isPoint = false;
  readonly figure: PlanarPolygon;
  /** Where the centre and the samples lie: a polygon that is merely large keeps its own. */
  readonly #ground: PlanarPolygon;
  #centre: Position | undefined;

  constructor(polygon: Polygon) {
    const given = finish(unroll(polygon.rings)) ?? PlanarPolygon.rectangle(capAround(polygon));
    if (given.edges.count > MAX_QUERY_EDGES) {
      this.figure = roughHullOf(given);
      this.#ground = given;
    } else {
      this.figure = finish(selfIntersects(given)) ? hullOf(given) : given;
      this.#ground = this.figure;
    }
    this.extent = this.figure.extent;
  }

  get centre(): Position {
    this.#centre ??= middleOf(this.#ground);
    return this.#centre;
  }

  spread(count: number): Position[] {
    return spreadOver(this.#ground, count);
  }

  isClearOf(): boolean {
    return false;
  }
}

/** For rings that go round the globe in no certain way: all from them to the nearer pole. */
function capAround({ rings }: Polygon): Extent {
  let south = 90;
  let north = -90;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i += 2) {
      if (ring[i] < south) south = Math.max(-90, ring[i]);
      if (ring[i] > north) north = Math.min(90, ring[i]);
    }
  }
  if (south > north) return { west: -180, south: -90, east: 180, north: 90 };
  return south + north < 0 ? { west: -180, south: -90, east: 180, north } : { west: -180, south, east: 180, north: 90 };
}
