import { finish, type Steps } from '../../runtime/steps.js';
import { enclose, extentOf, intersect, searchBoxes } from '../geometry/boxes.js';
import type { Box, CivicAddress, Location, Point, Position, Shape } from '../location.js';
import { type QueryShape, queryShapeOf, samplesOfShape } from '../shapes/query-shape.js';
import { isPolygon } from '../shapes/round-shapes.js';
import { CivicParts } from './civic-parts.js';
import { contentHashOf } from './content-hash.js';
import { GeodeticParts } from './geodetic-parts.js';
import { bytesInSteps, REGION_BYTES } from './memory-size.js';
import type { RegionPart } from './part.js';
import { RASTER_BYTES, Raster, type Verdict } from './raster.js';
import { TRIAL_POINTS } from './trial-points.js';

/** Each may cost a query upstream. */
const MAX_INNER_LOCATIONS = 4;
/** Classifying a raster cell costs two or three exact tests, which pays only for a region that is queried often. */
const QUERIES_BEFORE_RASTER = 8;

/**
 * The union of some shapes and civic addresses: a service boundary, or the area of a coverage record.
 * A geodetic location is tested against the shapes and a civic one against the addresses.
 * Edges are straight in latitude and longitude and take the short way round, but one from -180 to 180 is as written.
 * Nothing is worked out until it is asked for.
 *
 * @example
 * const region = new Region([{ kind: 'Circle', at: { lat: 48.2, lon: 16.3 }, radius: 5000 }]);
 * region.holds({ kind: 'Point', at: { lat: 48.21, lon: 16.3 } }); // true
 */
export class Region {
  readonly parts: readonly Location[];
  readonly shapes: readonly Shape[];
  readonly addresses: readonly CivicAddress[];
  #geodeticParts: GeodeticParts | undefined;
  #civicParts: CivicParts | undefined;
  #raster: Raster | undefined;
  #queries = 0;
  #key: string | undefined;
  #area: number | undefined;
  #sane: boolean | undefined;
  #bytes: number | undefined;
  #points: number | undefined;
  #inner: readonly Location[] | undefined;

  constructor(parts: readonly Location[]) {
    this.parts = parts;
    this.shapes = parts.filter((part) => part.kind !== 'civic');
    this.addresses = parts.filter((part) => part.kind === 'civic');
  }

  /** Whether all of the location is inside and off every edge. Errs toward false; a part in doubt holds nothing. */
  holds(location: Location): boolean {
    if (location.kind === 'civic') return this.matchLength(location) >= 0;
    const queryShape = queryShapeOf(location);
    const verdict = this.#verdictOn(queryShape);
    return verdict === 'border' ? this.#geodetic.holds(queryShape) : verdict === 'inside';
  }

  /** Whether the location's centre is inside and off every edge. */
  holdsCentre(location: Location): boolean {
    if (location.kind === 'civic') return this.matchLength(location) >= 0;
    return this.#geodetic.holdsPosition(queryShapeOf(location).centre);
  }

  /** Whether any of the location is inside or on an edge. Errs toward true. */
  covers(location: Location): boolean {
    if (location.kind === 'civic') return this.matchLength(location) >= 0;
    const queryShape = queryShapeOf(location);
    const verdict = this.#verdictOn(queryShape);
    return verdict === 'border' ? this.#geodetic.covers(queryShape) : verdict === 'inside';
  }

  /** As `covers`, for a position that is not asked again: it leaves the raster as it is. */
  coversPosition(position: Position): boolean {
    return this.#geodetic.coversPosition(position);
  }

  /** The fraction of the shape that is covered, from 0 to 1. It counts samples, so a sliver may come out as 0. */
  share(shape: Shape): number {
    const samples = samplesOfShape(shape);
    return samples.filter(({ at }) => this.#geodetic.coversPosition(at)).length / samples.length;
  }

  /** The number of elements of the longest address here that matches, or -1. */
  matchLength(address: CivicAddress): number {
    return this.addresses.length === 0 ? -1 : this.#civic.matchLength(address);
  }

  /** Whether their interiors share any area, or some address could match both. Errs toward true. */
  overlaps(other: Region): boolean {
    return this.#geodetic.overlaps(other.#geodetic) || this.#civic.overlaps(other.#civic);
  }

  /** The box around all shapes, the short way round the globe. */
  get box(): Box | undefined {
    return enclose(this.boxes);
  }

  /** A few boxes that together enclose all shapes. None crosses the 180th meridian. */
  get boxes(): readonly Box[] {
    return this.#geodetic.boxes;
  }

  /** Whether one of its boxes meets the given box. */
  meets(box: Box): boolean {
    return searchBoxes(extentOf(box)).some((piece) => this.boxes.some((own) => intersect(own, piece)));
  }

  /** Square metres, without holes. Where shapes overlap, the common area counts for each. */
  get area(): number {
    this.#area ??= this.#geodetic.members.reduce((sum, part) => sum + part.area, 0);
    return this.#area;
  }

  /** The most corners of any one shape, with its holes. Repeated and collinear vertices and round shapes add none. */
  get corners(): number {
    return this.#geodetic.members.reduce((most, part) => Math.max(most, part.corners), 0);
  }

  /** Whether it holds something, and has no shape in doubt and no address that matches nothing. */
  get sane(): boolean {
    this.#sane ??=
      this.#civic.members.length === this.addresses.length &&
      this.#geodetic.members.length === this.shapes.length &&
      !this.#geodetic.members.some((part) => part.inDoubt) &&
      (this.addresses.length > 0 || this.area > 0);
    return this.#sane;
  }

  /** 32 hex digits that stand for its content. */
  get key(): string {
    this.#key ??= finish(contentHashOf(this.parts));
    return this.#key;
  }

  /** An upper estimate of its memory once it is fully indexed, with its parts. */
  get bytes(): number {
    this.#bytes ??= finish(this.#countBytes());
    return this.#bytes;
  }

  /** The number of positions that its shapes were written with. */
  get points(): number {
    const countIn = (shape: Shape) => (isPolygon(shape) ? shape.rings.reduce((n, ring) => n + ring.length / 2, 0) : 1);
    this.#points ??= this.shapes.reduce((sum, shape) => sum + countIn(shape), 0);
    return this.#points;
  }

  /** Does in short steps the work that its first use would otherwise do in one piece. */
  *prepare(): Steps {
    this.#geodeticParts ??= yield* GeodeticParts.of(this.shapes);
    for (const part of this.#geodetic.members) {
      yield* part.prepare();
      yield;
    }
    this.#civicParts ??= yield* CivicParts.of(this.addresses);
    yield* this.prepareKey();
    this.#bytes ??= yield* this.#countBytes();
  }

  /** The part of `prepare` that is enough to look for an equal region. */
  *prepareKey(): Steps {
    this.#key ??= yield* contentHashOf(this.parts);
  }

  /** A few locations well inside it: a point in each of its largest shapes, and its widest addresses. */
  innerLocations(): Location[] {
    if (!this.#inner) {
      const points = this.#heldPoints(this.#largest(MAX_INNER_LOCATIONS).map((part) => part.deepPoint()));
      const addresses = this.#civic.members.toSorted((a, b) => a.length - b.length).map(({ address }) => address);
      // Where it has both, neither crowds the other out.
      const room = Math.max(MAX_INNER_LOCATIONS - points.length, MAX_INNER_LOCATIONS / 2);
      const civic = addresses.slice(0, room);
      this.#inner = [...points.slice(0, MAX_INNER_LOCATIONS - civic.length), ...civic];
    }
    return [...this.#inner];
  }

  /** Eight points just inside its outline, at corners and middles of sides, taken from its largest shapes in turn. */
  trialPoints(): Point[] {
    const perPart = this.#largest(TRIAL_POINTS).map((part) => part.trialPoints());
    const inTurn = Array.from({ length: TRIAL_POINTS }, (_, i) => perPart.flatMap((points) => points.slice(i, i + 1)));
    return this.#heldPoints(inTurn.flat()).slice(0, TRIAL_POINTS);
  }

  *#countBytes(): Steps<number> {
    let bytes = REGION_BYTES + (this.shapes.length > 0 ? RASTER_BYTES : 0);
    for (const part of this.parts) bytes += yield* bytesInSteps(part);
    for (const part of this.#geodetic.members) {
      bytes += part.bytes;
      yield;
    }
    return bytes;
  }

  #verdictOn({ extent }: QueryShape): Verdict {
    if (!this.#raster) {
      if (++this.#queries <= QUERIES_BEFORE_RASTER || this.shapes.length === 0 || this.boxes.length === 0)
        return 'border';
      const size = ({ west, south, east, north }: Box): number => (east - west) * (north - south);
      this.#raster = new Raster(
        this.boxes.reduce((largest, box) => (size(box) > size(largest) ? box : largest)),
        (cell) => this.#geodetic.verdictOn(cell),
      );
    }
    return this.#raster.verdictOn(extent);
  }

  get #geodetic(): GeodeticParts {
    this.#geodeticParts ??= finish(GeodeticParts.of(this.shapes));
    return this.#geodeticParts;
  }

  get #civic(): CivicParts {
    this.#civicParts ??= finish(CivicParts.of(this.addresses));
    return this.#civicParts;
  }

  #largest(count: number): RegionPart[] {
    const holding = this.#geodetic.members.filter((part) => part.area > 0 && !part.inDoubt);
    return holding.sort((a, b) => b.area - a.area).slice(0, count);
  }

  #heldPoints(positions: readonly Position[]): Point[] {
    return positions.filter((at) => this.#geodetic.holdsPosition(at)).map((at) => ({ kind: 'Point', at }));
  }
}
