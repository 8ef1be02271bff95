import Flatbush from 'flatbush';
import type { Steps } from '../../runtime/steps.js';
import { type Extent, gather, searchBoxes, someTurn, split } from '../geometry/boxes.js';
import type { PlanarPolygon } from '../geometry/planar-polygon.js';
import { contains, overlap, touches } from '../geometry/predicates.js';
import { lineMeetsBox } from '../geometry/segments.js';
import type { Box, Position, Shape } from '../location.js';
import type { QueryShape } from '../shapes/query-shape.js';
import { isOverBudget, spend } from '../work.js';
import { partOf, type RegionPart } from './part.js';
import type { Verdict } from './raster.js';

/** Up to here, trying each shape's extent is as quick as a search. */
const MAX_UNINDEXED = 16;
/**
 * Islands meet few others. Two regions with more pairs of shapes to compare than this for each shape count as
 * overlapping.
 */
const PAIRS_PER_PART = 32;
/** What it costs to try a shape, apart from its edges. */
const LOOKS_PER_PART = 50;

interface Index {
  readonly tree: Flatbush;
  readonly owners: readonly RegionPart[];
}

/** The shapes of a region. To be held, a query must lie within a single shape, since an edge between two is outside. */
export class GeodeticParts {
  /** Only the shapes that can be placed on the globe. */
  readonly members: readonly RegionPart[];
  readonly boxes: readonly Box[];
  readonly #index: Index | undefined;

  private constructor(members: readonly RegionPart[], boxes: readonly Box[], index: Index | undefined) {
    this.members = members;
    this.boxes = boxes;
    this.#index = index;
  }

  static *of(shapes: readonly Shape[]): Steps<GeodeticParts> {
    const members: RegionPart[] = [];
    const boxes: Box[] = [];
    const owners: RegionPart[] = [];
    for (const shape of shapes) {
      const part = yield* partOf(shape);
      yield;
      if (!part) continue;
      members.push(part);
      for (const box of split(part.extent)) {
        gather(boxes, box);
        owners.push(part);
      }
    }
    if (members.length <= MAX_UNINDEXED) return new GeodeticParts(members, boxes, undefined);
    const tree = new Flatbush(owners.length);
    for (const part of members) {
      for (const { west, south, east, north } of split(part.extent)) tree.add(west, south, east, north);
      yield;
    }
    tree.finish();
    return new GeodeticParts(members, boxes, { tree, owners });
  }

  holdsPosition(position: Position): boolean {
    return this.#some(extentAt(position), (part) => part.place(position) === 'inside' && !part.inDoubt);
  }

  coversPosition(position: Position): boolean {
    return this.#some(extentAt(position), (part) => part.place(position) !== 'outside');
  }

  holds(query: QueryShape): boolean {
    if (query.isPoint) return this.holdsPosition(query.centre);
    return this.#some(extentAt(query.centre), (part) => {
      const { inner } = part;
      if (inner?.place(query.centre) !== 'inside' || part.inDoubt) return false;
      return query.isClearOf(inner) || contains(inner, query.polygon);
    });
  }

  covers(query: QueryShape): boolean {
    if (query.isPoint) return this.coversPosition(query.centre);
    return this.#some(query.extent, ({ outer }) => {
      spend(LOOKS_PER_PART);
      if (isOverBudget() || outer.place(query.centre) !== 'outside') return true;
      return !query.isClearOf(outer) && touches(outer, query.polygon);
    });
  }

  /**
   * Whether one shape holds all of a small box and no other covers any of it, or none covers any of it. Errs toward
   * `border`. So two boxes that meet and are both `inside` lie in the same shape.
   */
  verdictOn(box: Extent): Verdict {
    const centre = { lat: (box.south + box.north) / 2, lon: (box.west + box.east) / 2 };
    const holds = (part: RegionPart) =>
      part.inner?.place(centre) === 'inside' && !hasEdgeIn(part.inner, box) && !part.inDoubt;
    const covers = ({ outer }: RegionPart) => hasEdgeIn(outer, box) || outer.place(centre) !== 'outside';
    const holder = this.#find(box, holds);
    if (this.#some(box, (part) => part !== holder && covers(part))) return 'border';
    return holder ? 'inside' : 'outside';
  }

  overlaps(other: GeodeticParts): boolean {
    let pairs = PAIRS_PER_PART * (this.members.length + other.members.length);
    return other.members.some(
      (theirs) =>
        hasInside(theirs) &&
        this.#some(theirs.extent, (ours) => hasInside(ours) && (--pairs < 0 || overlap(ours.outer, theirs.outer))),
    );
  }

  #find(extent: Extent, test: (part: RegionPart) => boolean): RegionPart | undefined {
    let last: RegionPart | undefined;
    const isFound = this.#some(extent, (part) => {
      last = part;
      return test(part);
    });
    return isFound ? last : undefined;
  }

  #some(extent: Extent, test: (part: RegionPart) => boolean): boolean {
    if (this.#index) {
      const { tree, owners } = this.#index;
      return searchBoxes(extent).some(({ west, south, east, north }) =>
        tree.collides(west, south, east, north, (i) => test(owners[i])),
      );
    }
    for (const part of this.members) {
      if (someTurn(extent, part.extent, always) && test(part)) return true;
    }
    return false;
  }
}

function hasEdgeIn(polygon: PlanarPolygon, box: Extent): boolean {
  const { west, south, east, north } = box;
  return someTurn(box, polygon.extent, (turn) =>
    polygon.edges.some(west + turn, south, east + turn, north, (ring, i) =>
      lineMeetsBox(ring, i, west + turn, south, east + turn, north),
    ),
  );
}

function always(): boolean {
  return true;
}

function extentAt({ lat, lon }: Position): Extent {
  return { west: lon, south: lat, east: lon, north: lat };
}

/** A part in doubt counts, since the two halves of a ring that crosses itself may cancel out to no area. */
function hasInside(part: RegionPart): boolean {
  return part.area > 0 || part.inDoubt;
}
