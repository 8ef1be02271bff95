import { finish, type Steps } from '../../runtime/steps.js';
import { unroll } from '../geometry/antimeridian.js';
import { areaOf, areaOfExtent } from '../geometry/area.js';
import type { Extent } from '../geometry/boxes.js';
import { countCorners } from '../geometry/corners.js';
import { areaByRows, deepPointIn } from '../geometry/interior-points.js';
import type { Containment, PlanarPolygon } from '../geometry/planar-polygon.js';
import { selfIntersects } from '../geometry/self-intersection.js';
import type { Position, Ring, Shape } from '../location.js';
import {
  areaOfRound,
  centreOfRound,
  isInDoubt,
  isPolygon,
  placeInRound,
  type Round,
  type RoundShape,
  roundOf,
} from '../shapes/round-shapes.js';
import { polygonAround, polygonWithin } from '../shapes/round-to-polygon.js';
import { spend, uncounted } from '../work.js';
import { bytesOfArray } from './memory-size.js';
import { trialPointsOfPolygon, trialPointsOfRound } from './trial-points.js';

/** A polygon that fills less of its box is searched for crossings when its area is measured. Few real borders do. */
const SUSPECT_FILL = 0.25;

/** What it costs to draw a polygon around a round shape. */
const LOOKS_PER_OUTLINE = 5000;

/** One shape of a region. */
export interface RegionPart {
  readonly extent: Extent;
  /** The shape, or a polygon just around it. */
  readonly outer: PlanarPolygon;
  /** The shape, or a polygon just within it. */
  readonly inner: PlanarPolygon | undefined;
  /** Whether the shape is malformed or crosses itself. It then holds nothing, but may still cover a location. */
  readonly inDoubt: boolean;
  readonly area: number;
  readonly corners: number;
  /** What it adds to the memory of the shape as it was given. */
  readonly bytes: number;
  place(position: Position): Containment;
  prepare(): Steps;
  /** A position well inside. */
  deepPoint(): Position;
  /** Positions just inside the outline. */
  trialPoints(): Position[];
}

/** Undefined if the shape cannot be placed on the globe. */
export function* partOf(shape: Shape): Steps<RegionPart | undefined> {
  if (isPolygon(shape)) {
    const polygon = yield* unroll(shape.rings);
    return polygon && new PolygonPart(polygon, shape.rings);
  }
  return Math.abs(shape.at.lat) <= 90 && Math.abs(shape.at.lon) <= 360 ? new RoundPart(shape) : undefined;
}

class PolygonPart implements RegionPart {
  readonly extent: Extent;
  readonly outer: PlanarPolygon;
  readonly inner: PlanarPolygon;
  readonly #given: readonly Ring[];
  #selfIntersects: boolean | undefined;
  #area: number | undefined;
  #corners: number | undefined;

  constructor(polygon: PlanarPolygon, given: readonly Ring[]) {
    this.extent = polygon.extent;
    this.outer = polygon;
    this.inner = polygon;
    this.#given = given;
  }

  get inDoubt(): boolean {
    this.#selfIntersects ??= uncounted(() => finish(selfIntersects(this.outer)));
    return this.#selfIntersects;
  }

  get area(): number {
    this.#area ??= finish(this.#measure());
    return this.#area;
  }

  get corners(): number {
    this.#corners ??= finish(this.#countCorners());
    return this.#corners;
  }

  get bytes(): number {
    const copies = this.outer.rings.filter((ring, number) => ring !== this.#given[number]);
    return copies.reduce((sum, ring) => sum + bytesOfArray(ring), this.outer.bytes);
  }

  place(position: Position): Containment {
    return this.outer.place(position);
  }

  *prepare(): Steps {
    this.#selfIntersects ??= yield* selfIntersects(this.outer);
    this.#area ??= yield* this.#measure();
    this.#corners ??= yield* this.#countCorners();
  }

  deepPoint(): Position {
    return deepPointIn(this.outer);
  }

  trialPoints(): Position[] {
    return trialPointsOfPolygon(this.outer);
  }

  /** The lobes of a ring that crosses itself cancel out, and with too small an area it would outrank what it holds. */
  *#measure(): Steps<number> {
    const area = yield* areaOf(this.outer);
    if (area >= SUSPECT_FILL * areaOfExtent(this.extent)) return area;
    this.#selfIntersects ??= yield* selfIntersects(this.outer);
    return this.#selfIntersects ? Math.max(area, areaByRows(this.outer)) : area;
  }

  *#countCorners(): Steps<number> {
    let corners = 0;
    for (const ring of this.outer.rings) {
      corners += yield* countCorners(ring);
      yield;
    }
    return corners;
  }
}

class RoundPart implements RegionPart {
  readonly extent: Extent;
  readonly outer: PlanarPolygon;
  readonly inDoubt: boolean;
  readonly area: number;
  readonly corners = 0;
  readonly #round: Round;
  #within: { readonly polygon: PlanarPolygon | undefined } | undefined;

  constructor(shape: RoundShape) {
    spend(LOOKS_PER_OUTLINE);
    this.#round = roundOf(shape);
    this.outer = polygonAround(this.#round);
    this.extent = this.outer.extent;
    this.inDoubt = isInDoubt(shape);
    this.area = areaOfRound(this.#round);
  }

  get inner(): PlanarPolygon | undefined {
    this.#within ??= { polygon: polygonWithin(this.#round) };
    return this.#within.polygon;
  }

  get bytes(): number {
    return bytesOfPolygon(this.outer) + bytesOfPolygon(this.inner);
  }

  place(position: Position): Containment {
    return placeInRound(this.#round, position);
  }

  *prepare(): Steps {
    yield* this.outer.edges.prepare();
    if (this.inner) yield* this.inner.edges.prepare();
  }

  deepPoint(): Position {
    const { lat, lon } = centreOfRound(this.#round);
    return { lat, lon };
  }

  trialPoints(): Position[] {
    return trialPointsOfRound(this.#round);
  }
}

function bytesOfPolygon(polygon: PlanarPolygon | undefined): number {
  return polygon ? polygon.rings.reduce((sum, ring) => sum + bytesOfArray(ring), polygon.bytes) : 0;
}
