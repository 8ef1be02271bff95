/** Tracks what is known of the target area for one service, and chooses where to ask next. It sends no query itself. */
import { distance } from '../../location/geometry/geodesy.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import type { TargetArea } from '../target-area.js';
import { besideBorder } from './border-points.js';
import type { Lattice, LatticeCell } from './lattice.js';

/** About how many queries it takes to sweep an area that has no boundary anywhere, such as the sea. */
const SWEEP_QUERIES = 2000;
/** Points along a boundary, for each length of its width. A neighbour that touches less is found from another side. */
const BORDER_POINTS_PER_WIDTH = 20;
/**
 * Where a point beside a boundary gives nothing, the next is this part of the boundary's width away. A longer stride
 * steps over the neck of a peninsula such as San Francisco.
 */
const COAST_STRIDE = 0.125;

/** The sweep starts with this many points far apart, so that their answers are a sample of the whole target area. */
export const FIRST_SAMPLES = 16;
/** Its multiples never line up, whatever the length of the lattice's rows. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface SamplePoint {
  readonly at: Position;
  /** Metres. If the point gives no boundary, no other point this near is tried. */
  readonly reach: number;
}

/** A sample point that gave no boundary. */
export interface EmptySample extends SamplePoint {
  readonly reason: string;
}

/**
 * It walks from each boundary to the points just outside it, which finds the smallest neighbour. When that runs out,
 * it sweeps the lattice for places that no walk has reached.
 */
export class Survey {
  readonly #target: TargetArea;
  readonly #lattice: Lattice;
  readonly #reach: number;
  readonly #boundaries = new RegionIndex<Region>();
  readonly #emptySamples = new RegionIndex<EmptySample>();
  readonly #routes = new Set<string>();
  readonly #walk: SamplePoint[] = [];
  readonly #sweep: SamplePoint[];

  constructor(target: TargetArea, lattice: Lattice) {
    this.#target = target;
    this.#lattice = lattice;
    this.#reach = Math.sqrt(lattice.area / SWEEP_QUERIES);
    // An island may lie between the lattice's points.
    const pieces = target.pieces.flatMap((piece) =>
      piece.innerLocations().flatMap((inner) => {
        const reach = Math.min(this.#reach, Math.sqrt(piece.area) / 2);
        return inner.kind === 'Point' ? [{ at: rounded(inner.at), reach }] : [];
      }),
    );
    const cells = lattice.cells.map(({ at }) => ({ at, reach: this.#reach }));
    const firstSamples = Array.from({ length: FIRST_SAMPLES }, (_, i) =>
      Math.floor(cells.length * (((i + 1) * GOLDEN_RATIO) % 1)),
    );
    this.#sweep = [...firstSamples.flatMap((index) => cells[index] ?? []), ...pieces, ...cells].reverse();
  }

  get routes(): number {
    return this.#routes.size;
  }

  get boundaries(): number {
    return this.#boundaries.size;
  }

  /** Undefined when there is nowhere left to ask. */
  next(): SamplePoint | undefined {
    for (;;) {
      const probe = this.#walk.pop() ?? this.#sweep.pop();
      if (!probe) return undefined;
      if (this.covers(probe.at)) continue;
      const isNear = ({ at, reach }: EmptySample): boolean => distance(at, probe.at) <= Math.min(reach, probe.reach);
      if (!this.#emptySamples.near({ kind: 'Point', at: probe.at }).some(isNear)) return probe;
    }
  }

  /** Notes a boundary, and queues the points just outside it. */
  addBoundary(boundary: Region, route: string): void {
    const isFragment = this.#routes.has(route) && boundary.area < this.#lattice.area / this.#lattice.cells.length;
    this.#boundaries.add(boundary, boundary);
    this.#routes.add(route);
    // A server may give a small piece around each caller. Walking from piece to piece would never end.
    if (isFragment) return;
    const width = Math.sqrt(boundary.area);
    const reach = Math.min(this.#reach, width * COAST_STRIDE);
    for (const at of besideBorder(boundary, width / BORDER_POINTS_PER_WIDTH)) {
      if (!this.covers(at) && this.#target.covers(at)) this.#walk.push({ at, reach });
    }
  }

  /** Notes a point that gave no boundary, so that points near it are skipped. */
  addEmpty(sample: EmptySample): void {
    this.#emptySamples.add(new Region([{ kind: 'Circle', at: sample.at, radius: sample.reach }]), sample);
  }

  covers(at: Position): boolean {
    const point = { kind: 'Point', at } as const;
    return this.#boundaries.near(point).some((boundary) => boundary.covers(point));
  }

  /** Why a cell has no boundary: what the nearest sample point was told. Undefined if none has come near. */
  reasonAt({ at }: LatticeCell): string | undefined {
    const near = this.#emptySamples.near({ kind: 'Point', at });
    return near.sort((a, b) => distance(a.at, at) - distance(b.at, at))[0]?.reason;
  }
}
