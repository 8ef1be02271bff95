/** What is known of the ground for one service, and where to ask next. It asks nothing itself. */
import { distance } from '../../location/geometry/geodesy.js';
import { RegionIndex } from '../../location/indexes/region-index.js';
import type { Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import { Region } from '../../location/region/region.js';
import type { TargetArea } from '../target-area.js';
import { besideBorder } from './border-points.js';
import type { Cell, Lattice } from './lattice.js';

/** About how many queries it takes to sweep ground of which none has a boundary, such as the sea. */
const SWEEP_QUERIES = 2000;
/** Points along a boundary, for each length of its width. A neighbour that touches less is found from another side. */
const RIM_POINTS_PER_WIDTH = 20;
/**
 * Where a point beside a boundary gives nothing, the next is this part of the boundary's width away. A longer stride
 * steps over the neck of a peninsula such as San Francisco.
 */
const COAST_STRIDE = 0.125;

/** The first places of the sweep lie far apart, so that what they find speaks for all of the ground. */
export const SCOUTS = 16;
/** Its multiples never line up, whatever the length of the lattice's rows. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface SamplePoint {
  readonly at: Position;
  /** Metres. If it gives no boundary, it speaks for the ground this far around. */
  readonly reach: number;
}

/** A probe that gave no boundary. */
export interface Blank extends SamplePoint {
  readonly reason: string;
}

/**
 * It walks from each boundary to the ground just outside it, which finds the smallest neighbour. When that runs out,
 * it sweeps the lattice for ground that no walk has reached.
 */
export class Survey {
  readonly #ground: TargetArea;
  readonly #lattice: Lattice;
  readonly #reach: number;
  readonly #boundaries = new RegionIndex<Region>();
  readonly #blanks = new RegionIndex<Blank>();
  readonly #routes = new Set<string>();
  readonly #walk: SamplePoint[] = [];
  readonly #sweep: SamplePoint[];

  constructor(ground: TargetArea, lattice: Lattice) {
    this.#ground = ground;
    this.#lattice = lattice;
    this.#reach = Math.sqrt(lattice.area / SWEEP_QUERIES);
    // An island may lie between the lattice's points.
    const pieces = ground.pieces.flatMap((piece) =>
      piece.innerLocations().flatMap((inner) => {
        const reach = Math.min(this.#reach, Math.sqrt(piece.area) / 2);
        return inner.kind === 'Point' ? [{ at: rounded(inner.at), reach }] : [];
      }),
    );
    const cells = lattice.cells.map(({ at }) => ({ at, reach: this.#reach }));
    const scouts = Array.from({ length: SCOUTS }, (_, i) => Math.floor(cells.length * (((i + 1) * GOLDEN_RATIO) % 1)));
    this.#sweep = [...scouts.flatMap((index) => cells[index] ?? []), ...pieces, ...cells].reverse();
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
      const isNear = ({ at, reach }: Blank): boolean => distance(at, probe.at) <= Math.min(reach, probe.reach);
      if (!this.#blanks.near({ kind: 'Point', at: probe.at }).some(isNear)) return probe;
    }
  }

  found(boundary: Region, route: string): void {
    const isScrap = this.#routes.has(route) && boundary.area < this.#lattice.area / this.#lattice.cells.length;
    this.#boundaries.add(boundary, boundary);
    this.#routes.add(route);
    // A server may give a small piece around each caller. Walking from piece to piece would never end.
    if (isScrap) return;
    const width = Math.sqrt(boundary.area);
    const reach = Math.min(this.#reach, width * COAST_STRIDE);
    for (const at of besideBorder(boundary, width / RIM_POINTS_PER_WIDTH)) {
      if (!this.covers(at) && this.#ground.covers(at)) this.#walk.push({ at, reach });
    }
  }

  blank(blank: Blank): void {
    this.#blanks.add(new Region([{ kind: 'Circle', at: blank.at, radius: blank.reach }]), blank);
  }

  covers(at: Position): boolean {
    const point = { kind: 'Point', at } as const;
    return this.#boundaries.near(point).some((boundary) => boundary.covers(point));
  }

  /** Why a cell has no boundary: what the nearest probe was told. Undefined if none has come near. */
  reasonAt({ at }: Cell): string | undefined {
    const near = this.#blanks.near({ kind: 'Point', at });
    return near.sort((a, b) => distance(a.at, at) - distance(b.at, at))[0]?.reason;
  }
}
