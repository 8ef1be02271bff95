/** Tracks what is known of the target area for one service, and chooses where to ask next. It sends no query itself. */
import { MEAN_RADIUS, RADIANS, wrapLongitude } from '../../location/geometry/geodesy.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Point, Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import type { Steps } from '../../runtime/steps.js';
import type { Gain } from '../gain.js';
import type { Places, Shares } from '../pass.js';
import { besideBorder } from './border-points.js';
import { Grid } from './grid.js';
import type { Lattice } from './lattice.js';
import type { TargetArea } from './target-area.js';

/** About how many queries it takes to sweep an area that has no route anywhere, such as the sea. */
const SWEEP_QUERIES = 2000;
/** Points along a boundary, for each length of its width. A neighbour that touches less is found from another side. */
const BORDER_POINTS_PER_WIDTH = 20;
/**
 * Where a point beside a boundary gives nothing, the next is this part of the boundary's width away. A longer stride
 * steps over the neck of a peninsula such as San Francisco.
 */
const COAST_STRIDE = 0.125;
/**
 * The sweep asks wherever the grid's points are further off than this part of its distance. The middle of a square is
 * nearer to its corners, and the rest allows for the ground between the lattice's points.
 */
const GRID_REACH = 0.75;
/** Cells that tell the shares while the work goes on: enough for a whole percent or two. */
const ESTIMATE_CELLS = 2000;

/** The sweep starts with this many points far apart, so that their answers are a sample of the whole target area. */
export const FIRST_SAMPLES = 16;
/** Its multiples never line up, whatever the length of the lattice's rows. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface SamplePoint {
  readonly location: Point;
  /** Metres. If the point covers nothing, no other point this near is tried. */
  readonly reach: number;
}

/** A sample point that covered nothing. */
interface EmptySample extends SamplePoint {
  readonly reason: string;
  readonly disc: Region;
}

/**
 * It walks from each boundary to the points just outside it, which finds the smallest neighbour. A route without a
 * boundary starts the grid, if there is one. When both run out, it sweeps the lattice for places that neither has reached.
 */
export class Survey implements Places<SamplePoint> {
  readonly serviceBoundary = 'value';
  readonly lattice: Lattice;
  readonly #target: TargetArea;
  readonly #reach: number;
  readonly #grid: Grid | undefined;
  readonly #boundaries = new RegionIndex<Region>();
  readonly #emptySamples = new RegionIndex<EmptySample>();
  readonly #failed = new Map<SamplePoint, EmptySample>();
  readonly #routes = new Set<string>();
  readonly #walk: SamplePoint[] = [];
  #sweep: Iterator<SamplePoint, undefined>;

  /** `gridDistance` is in metres, and 0 for no grid. */
  constructor(target: TargetArea, lattice: Lattice, gridDistance: number) {
    this.lattice = lattice;
    this.#target = target;
    this.#reach = Math.sqrt(lattice.area / SWEEP_QUERIES);
    const isWanted = (at: Position): boolean => target.covers(at) && !this.#isInBoundary(at);
    this.#grid = gridDistance > 0 ? new Grid(target, gridDistance, isWanted) : undefined;
    this.#sweep = this.#sweepPoints();
  }

  get routes(): number {
    return this.#routes.size;
  }

  get boundaries(): number {
    return this.#boundaries.size;
  }

  *next(): Steps<SamplePoint | undefined> {
    for (let sample = this.#walk.pop(); sample; sample = this.#walk.pop()) {
      if (this.#isOpen(sample)) return sample;
      yield;
    }
    const at = this.#grid && (yield* this.#grid.next());
    if (this.#grid && at) return sampleAt(at, Math.min(this.#reach, this.#grid.distance));
    for (let sample = this.#sweep.next().value; sample; sample = this.#sweep.next().value) {
      if (this.#isOpen(sample) && !this.#isOnGrid(sample.location.at, GRID_REACH)) return sample;
      yield;
    }
    return undefined;
  }

  *note(sample: SamplePoint, { route, boundary, reason = '', failed = false }: Gain): Steps<boolean> {
    const { at } = sample.location;
    const earlier = this.#failed.get(sample);
    if (earlier) {
      this.#failed.delete(sample);
      this.#emptySamples.remove(earlier.disc, earlier);
      // The points that were skipped for being near it get their turn.
      if (!failed) this.#sweep = this.#sweepPoints();
    }
    if (route !== undefined && boundary) {
      yield* this.#addBoundary(at, boundary, route);
      return true;
    }
    if (route !== undefined && this.#grid && !this.#grid.isFull) {
      this.#routes.add(route);
      this.#grid.addRoute(at, route);
      return true;
    }
    this.#grid?.addEmpty(at, failed);
    const empty = { ...sample, reason, disc: new Region([{ kind: 'Circle', at, radius: sample.reach }]) };
    this.#emptySamples.add(empty.disc, empty);
    if (failed) this.#failed.set(sample, empty);
    return false;
  }

  *estimate(): Steps<Shares> {
    const { cells } = this.lattice;
    let [all, covered, empty] = [0, 0, 0];
    for (let i = 0; i < cells.length; i += Math.ceil(cells.length / ESTIMATE_CELLS)) {
      const { at, area } = cells[i];
      all += area;
      if (this.covers(at)) covered += area;
      else if (this.reasonAt(at) !== undefined) empty += area;
      yield;
    }
    return { done: (covered + empty) / (all || 1), covered: covered / (all || 1) };
  }

  covers(at: Position): boolean {
    return this.#isInBoundary(at) || this.#isOnGrid(at, 1);
  }

  /** Why a place is not covered: what the nearest sample point was told. Undefined if none has come near. */
  reasonAt(at: Position): string | undefined {
    const near = this.#emptySamples.near({ kind: 'Point', at });
    const measured = near.map(({ location, reason }) => ({ metres: flatDistance(location.at, at), reason }));
    return measured.sort((a, b) => a.metres - b.metres)[0]?.reason;
  }

  /** Notes a boundary that came for the point `at`, and queues the points just outside it. */
  *#addBoundary(at: Position, boundary: Region, route: string): Steps {
    const isFragment = this.#routes.has(route) && boundary.area < this.lattice.area / this.lattice.cells.length;
    this.#boundaries.add(boundary, boundary);
    this.#routes.add(route);
    // A server may give a small piece around each caller. Walking from piece to piece would never end.
    if (isFragment) return this.#grid?.addRoute(at, route);
    const width = Math.sqrt(boundary.area);
    const reach = Math.min(this.#reach, width * COAST_STRIDE);
    for (const beside of yield* besideBorder(boundary, width / BORDER_POINTS_PER_WIDTH)) {
      if (!this.#isInBoundary(beside) && this.#target.covers(beside)) this.#walk.push(sampleAt(beside, reach));
      yield;
    }
  }

  *#sweepPoints(): Generator<SamplePoint, undefined> {
    const { cells } = this.lattice;
    for (let i = 1; i <= FIRST_SAMPLES && cells.length > 0; i++) {
      yield sampleAt(cells[Math.floor(cells.length * ((i * GOLDEN_RATIO) % 1))].at, this.#reach);
    }
    // An island may lie between the lattice's points.
    for (const piece of this.#target.pieces) {
      const reach = Math.min(this.#reach, Math.sqrt(piece.area) / 2);
      for (const inner of piece.innerLocations()) if (inner.kind === 'Point') yield sampleAt(rounded(inner.at), reach);
    }
    for (const { at } of cells) yield sampleAt(at, this.#reach);
  }

  /** Whether the point has no boundary, and none near it has been asked about in vain. */
  #isOpen({ location, reach }: SamplePoint): boolean {
    if (this.#isInBoundary(location.at)) return false;
    const isNear = (empty: EmptySample): boolean =>
      flatDistance(empty.location.at, location.at) <= Math.min(empty.reach, reach);
    return !this.#emptySamples.near(location).some(isNear);
  }

  #isInBoundary(at: Position): boolean {
    const point = { kind: 'Point', at } as const;
    return this.#boundaries.near(point).some((boundary) => boundary.covers(point));
  }

  /** Whether a point of the grid with a route is within this part of its distance. */
  #isOnGrid(at: Position, part: number): boolean {
    return this.#grid?.hasRouteWithin(part * this.#grid.distance, at) ?? false;
  }
}

/** Metres, near enough for choosing points, and many times faster than on the ellipsoid. */
function flatDistance(a: Position, b: Position): number {
  const [north, east] = [a.lat - b.lat, wrapLongitude(a.lon - b.lon) * Math.cos(((a.lat + b.lat) / 2) * RADIANS)];
  return MEAN_RADIUS * RADIANS * Math.sqrt(north * north + east * east);
}

function sampleAt(at: Position, reach: number): SamplePoint {
  return { location: { kind: 'Point', at }, reach };
}
