import { finish } from '../../runtime/steps.js';
import { unroll } from '../geometry/antimeridian.js';
import type { Extent } from '../geometry/boxes.js';
import { extentOfDisc, isClearOfEdges } from '../geometry/disc.js';
import { hullOf, roughHullOf } from '../geometry/hull.js';
import { middleOf, scatter, spreadOver } from '../geometry/interior-points.js';
import { PlanarPolygon } from '../geometry/planar-polygon.js';
import { selfIntersects } from '../geometry/self-intersection.js';
import type { Point, Polygon, Position, Shape } from '../location.js';
import { spend } from '../work.js';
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
/** RFC 5491 asks for at most 15. A query may meet thousands of regions, so a larger polygon is tested by its hull. */
const MAX_QUERY_EDGES = 1024;
/** A polygon that takes much longer than this to search for crossings is tested by its hull too. */
const CROSSING_LOOKS = 50_000;
/** What it costs to prepare a polygon: for each edge, and at least. */
const LOOKS_PER_EDGE = 10;
const LOOKS_PER_POLYGON = 500;

/**
 * A query's shape, prepared for tests against regions. A shape in doubt (malformed, or crossing itself) is widened to
 * its enclosing circle or its convex hull.
 */
export interface QueryShape {
  readonly extent: Extent;
  readonly centre: Position;
  /** Whether the shape is a single position, its centre. */
  readonly isPoint: boolean;
  /** A polygon that closely encloses the shape. */
  readonly polygon: PlanarPolygon;
  /** Positions that each stand for an equal part of the shape's area; none if it has no area. */
  spread(count: number): Position[];
  /** True only if the shape certainly touches no edge of the given polygon. Much quicker than the exact tests. */
  isClearOf(polygon: PlanarPolygon): boolean;
}

interface Prepared {
  readonly shape: Shape;
  readonly queryShape: QueryShape;
  samples?: Point[];
}

/**
 * A query is tested against one region after another. Only the last shape of each sort is kept, so that no memory goes
 * uncounted, and yet the points and squares that are tried meanwhile do not displace the query's own shape.
 */
const last: Partial<Record<'point' | 'simple' | 'detailed', Prepared>> = {};
/** The coordinates of a square. */
const SIMPLE_LENGTH = 10;

function cachedFor(shape: Shape): Prepared {
  const isDetailed = isPolygon(shape) && (shape.rings.length > 1 || shape.rings[0]?.length > SIMPLE_LENGTH);
  const sort = shape.kind === 'Point' ? 'point' : isDetailed ? 'detailed' : 'simple';
  let prepared = last[sort];
  if (prepared?.shape !== shape) {
    prepared = { shape, queryShape: isPolygon(shape) ? new PolygonQueryShape(shape) : new RoundQueryShape(shape) };
    last[sort] = prepared;
  }
  return prepared;
}

export function queryShapeOf(shape: Shape): QueryShape {
  return cachedFor(shape).queryShape;
}

export function samplesOfShape(shape: Shape): readonly Point[] {
  const known = cachedFor(shape);
  if (!known.samples) {
    const spread = known.queryShape.spread(SAMPLES);
    known.samples = (spread.length > 0 ? spread : [known.queryShape.centre]).map((at) => ({ kind: 'Point', at }));
  }
  return known.samples;
}

class RoundQueryShape implements QueryShape {
  readonly extent: Extent;
  readonly centre: Position;
  readonly isPoint: boolean;
  readonly #shape: RoundShape;
  readonly #reach: number;
  #polygon: PlanarPolygon | undefined;

  constructor(shape: RoundShape) {
    this.#shape = shape;
    this.#reach = reachOf(shape);
    this.extent = extentOfDisc(shape.at, this.#reach);
    this.centre = centreOfRound(shape);
    this.isPoint = this.#reach === 0;
  }

  get polygon(): PlanarPolygon {
    this.#polygon ??= polygonAround(roundOf(this.#shape));
    return this.#polygon;
  }

  spread(count: number): Position[] {
    const round = roundOf(this.#shape);
    if (areaOfRound(round) === 0) return [];
    return Array.from({ length: count }, (_, i) => positionIn(round, (i + 0.5) / count, scatter(i)));
  }

  isClearOf(polygon: PlanarPolygon): boolean {
    return isClearOfEdges(polygon, this.#shape.at, this.#reach, this.extent);
  }
}

export class PolygonQueryShape implements QueryShape {
  readonly extent: Extent;
  readonly isPoint = false;
  readonly polygon: PlanarPolygon;
  /**
   * Where the centre and the samples lie: a polygon with too many edges is tested by its hull, but sampled as given.
   */
  readonly #sampled: PlanarPolygon;
  #centre: Position | undefined;

  constructor(shape: Polygon) {
    const given = finish(unroll(shape.rings)) ?? PlanarPolygon.rectangle(capAround(shape));
    spend(LOOKS_PER_POLYGON + LOOKS_PER_EDGE * given.edges.count);
    if (given.edges.count > MAX_QUERY_EDGES) {
      this.polygon = roughHullOf(given);
      this.#sampled = given;
    } else {
      this.polygon = finish(selfIntersects(given, CROSSING_LOOKS)) ? hullOf(given) : given;
      this.#sampled = this.polygon;
    }
    this.extent = this.polygon.extent;
  }

  get centre(): Position {
    this.#centre ??= middleOf(this.#sampled);
    return this.#centre;
  }

  spread(count: number): Position[] {
    return spreadOver(this.#sampled, count);
  }

  isClearOf(): boolean {
    return false;
  }
}

/** For rings that go round the globe ambiguously: every longitude, from their latitudes to the nearer pole. */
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
