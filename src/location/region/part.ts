import { finish, type Steps } from '../../runtime/steps.js';
import { unroll } from '../geometry/antimeridian.js';
import { areaOf, areaOfExtent } from '../geometry/area.js';
import type { Extent } from '../geometry/boxes.js';
import { countCorners } from '../geometry/corners.js';
import { areaByRows, deepIn } from '../geometry/interior-points.js';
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
import { bytesOfArray } from './memory-size.js';
import { trialPointsOfPolygon, trialPointsOfRound } from './trial-points.js';

/** Few borders fill less of their box, so few pay for a search for crossings when they are only measured. */
const SUSPECT_FILL = 0.25;

/** One shape of a region. */
export interface RegionPart {
  readonly extent: Extent;
  /** The shape, or a figure just around it. */
  readonly outer: PlanarPolygon;
  /** The shape, or a figure just within it. */
  readonly inner: PlanarPolygon | undefined;
  readonly inDoubt: boolean;
  readonly area: number;
  readonly corners: number;
  /** What it adds to the memory of the shape as it was given. */
  readonly bytes: number;
  place(position: Position): Containment;
  prepare(): Steps;
  deep(): Position;
  rim(): Position[];
}

/** Undefined if the shape means no ground at all. */
export function* partOf(shape: Shape): Steps<RegionPart | undefined> {
  if (isPolygon(shape)) {
    const figure = yield* unroll(shape.rings);
    return figure && new PolygonPatch(figure, shape.rings);
  }
  return Math.abs(shape.at.lat) <= 90 && Math.abs(shape.at.lon) <= 360 ? new RoundPatch(shape) : undefined;
}

class PolygonPatch implements RegionPart {
  readonly extent: Extent;
  readonly outer: PlanarPolygon;
  readonly inner: PlanarPolygon;
  readonly #given: readonly Ring[];
  #tangled: boolean | undefined;
  #area: number | undefined;
  #corners: number | undefined;

  constructor(figure: PlanarPolygon, given: readonly Ring[]) {
    this.extent = figure.extent;
    this.outer = figure;
    this.inner = figure;
    this.#given = given;
  }

  get inDoubt(): boolean {
    this.#tangled ??= finish(selfIntersects(this.outer));
    return this.#tangled;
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
    this.#tangled ??= yield* selfIntersects(this.outer);
    this.#area ??= yield* this.#measure();
    this.#corners ??= yield* this.#countCorners();
  }

  deep(): Position {
    return deepIn(this.outer);
  }

  rim(): Position[] {
    return trialPointsOfPolygon(this.outer);
  }

  /** The lobes of a ring that crosses itself cancel out, and it would win as the smaller over what lies inside it. */
  *#measure(): Steps<number> {
    const area = yield* areaOf(this.outer);
    if (area >= SUSPECT_FILL * areaOfExtent(this.extent)) return area;
    this.#tangled ??= yield* selfIntersects(this.outer);
    return this.#tangled ? Math.max(area, areaByRows(this.outer)) : area;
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

class RoundPatch implements RegionPart {
  readonly extent: Extent;
  readonly outer: PlanarPolygon;
  readonly inDoubt: boolean;
  readonly area: number;
  readonly corners = 0;
  readonly #round: Round;
  #within: { readonly figure: PlanarPolygon | undefined } | undefined;

  constructor(shape: RoundShape) {
    this.#round = roundOf(shape);
    this.outer = polygonAround(this.#round);
    this.extent = this.outer.extent;
    this.inDoubt = isInDoubt(shape);
    this.area = areaOfRound(this.#round);
  }

  get inner(): PlanarPolygon | undefined {
    this.#within ??= { figure: polygonWithin(this.#round) };
    return this.#within.figure;
  }

  get bytes(): number {
    return bytesOfDrawn(this.outer) + bytesOfDrawn(this.inner);
  }

  place(position: Position): Containment {
    return placeInRound(this.#round, position);
  }

  *prepare(): Steps {
    yield* this.outer.edges.prepare();
    if (this.inner) yield* this.inner.edges.prepare();
  }

  deep(): Position {
    const { lat, lon } = centreOfRound(this.#round);
    return { lat, lon };
  }

  rim(): Position[] {
    return trialPointsOfRound(this.#round);
  }
}

function bytesOfDrawn(figure: PlanarPolygon | undefined): number {
  return figure ? figure.rings.reduce((sum, ring) => sum + bytesOfArray(ring), figure.bytes) : 0;
}
