import Flatbush from 'flatbush';
import { finish, type Steps } from '../../runtime/steps.js';
import type { Ring } from '../location.js';
import { spend } from '../work.js';
import { edgeMeetsBox } from './segments.js';
import { POINTS_PER_STEP } from './step-size.js';

/** Up to here, looking at every edge is as quick as a search. */
const MAX_UNINDEXED = 64;
/** An entry for each edge would take three times the memory of the ring itself. */
const MIN_RUN = 16;
/** Flatbush sorts in one piece; this many entries take about half a millisecond. */
const MAX_RUNS = 8192;
/** Smaller nodes than the default mean fewer boxes to compare for a point. */
const NODE_SIZE = 8;
/** A box and a pointer, their share of the inner nodes, and the run's ring and offset. */
const BYTES_PER_RUN = 52;
/** The tree's own objects, among them a queue that it allocates in advance. */
const TREE_BYTES = 2500;

/** What it costs to start a search, and to test an edge that it finds. */
const LOOKS_PER_SEARCH = 10;
const LOOKS_PER_VISIT = 4;

/** Gets the edge's ring, its offset there and the ring's number. True ends the search. */
export type EdgeVisitor = (ring: Ring, offset: number, ringNumber: number) => boolean;

interface Runs {
  readonly tree: Flatbush;
  /** For each run, the number of its ring and its offset there. */
  readonly starts: Uint32Array;
}

/** Finds the edges of some rings by place. Runs of neighbouring edges are indexed on first use. */
export class EdgeIndex {
  readonly count: number;
  /** How many edges all searches have looked at: the measure by which callers bound their work. */
  looked = 0;
  readonly #rings: readonly Ring[];
  readonly #runLength: number;
  #runs: Runs | undefined;

  constructor(rings: readonly Ring[]) {
    this.#rings = rings;
    this.count = rings.reduce((sum, ring) => sum + ring.length / 2 - 1, 0);
    this.#runLength = Math.max(MIN_RUN, Math.ceil(this.count / MAX_RUNS));
  }

  /** The memory that the index takes once it is built. */
  get bytes(): number {
    return this.count > MAX_UNINDEXED ? TREE_BYTES + BYTES_PER_RUN * this.#countRuns() : 0;
  }

  *prepare(): Steps {
    if (this.count > MAX_UNINDEXED) this.#runs ??= yield* this.#build();
  }

  /** Visits the edges whose boxes meet this one, in any order, until `visit` says true. */
  some(west: number, south: number, east: number, north: number, visit: EdgeVisitor): boolean {
    spend(LOOKS_PER_SEARCH);
    if (this.count <= MAX_UNINDEXED) {
      for (let number = 0; number < this.#rings.length; number++) {
        if (this.#scan(number, 0, MAX_UNINDEXED, west, south, east, north, visit)) return true;
      }
      return false;
    }
    this.#runs ??= finish(this.#build());
    const { tree, starts } = this.#runs;
    return tree.collides(west, south, east, north, (run) =>
      this.#scan(starts[2 * run], starts[2 * run + 1], this.#runLength, west, south, east, north, visit),
    );
  }

  /** Visits the edges whose boxes meet that of the given edge. */
  someNear(ring: Ring, i: number, visit: EdgeVisitor): boolean {
    return this.some(
      Math.min(ring[i], ring[i + 2]),
      Math.min(ring[i + 1], ring[i + 3]),
      Math.max(ring[i], ring[i + 2]),
      Math.max(ring[i + 1], ring[i + 3]),
      visit,
    );
  }

  #scan(
    number: number,
    from: number,
    edges: number,
    west: number,
    south: number,
    east: number,
    north: number,
    visit: EdgeVisitor,
  ): boolean {
    const ring = this.#rings[number];
    const end = Math.min(from + 2 * edges, ring.length - 2);
    this.looked += (end - from) / 2;
    spend((end - from) / 2);
    for (let i = from; i < end; i += 2) {
      if (!edgeMeetsBox(ring, i, west, south, east, north)) continue;
      spend(LOOKS_PER_VISIT);
      if (visit(ring, i, number)) return true;
    }
    return false;
  }

  #countRuns(): number {
    return this.#rings.reduce((sum, ring) => sum + Math.ceil((ring.length / 2 - 1) / this.#runLength), 0);
  }

  *#build(): Steps<Runs> {
    const tree = new Flatbush(this.#countRuns(), NODE_SIZE);
    spend(this.count / 2);
    const starts = new Uint32Array(2 * tree.numItems);
    const runsPerStep = Math.ceil(POINTS_PER_STEP / this.#runLength);
    for (const [number, ring] of this.#rings.entries()) {
      for (let from = 0; from < ring.length - 2; from += 2 * this.#runLength) {
        const run = tree.add(...boundsOfRun(ring, from, this.#runLength));
        starts[2 * run] = number;
        starts[2 * run + 1] = from;
        if (run % runsPerStep === 0) yield;
      }
    }
    yield;
    tree.finish();
    yield;
    return { tree, starts };
  }
}

/** West, south, east and north of that many edges, or of those that are left. */
export function boundsOfRun(ring: Ring, from: number, edges: number): [number, number, number, number] {
  const last = Math.min(from + 2 * edges, ring.length - 2);
  let west = Infinity;
  let south = Infinity;
  let east = -Infinity;
  let north = -Infinity;
  for (let i = from; i <= last; i += 2) {
    west = Math.min(west, ring[i]);
    south = Math.min(south, ring[i + 1]);
    east = Math.max(east, ring[i]);
    north = Math.max(north, ring[i + 1]);
  }
  return [west, south, east, north];
}
