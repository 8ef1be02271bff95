import Flatbush from 'flatbush';
import type { Steps } from '../../runtime/steps.js';
import { type Extent, gather, searchBoxes, someTurn, split } from '../geometry/boxes.js';
import { contains, overlap, touches } from '../geometry/predicates.js';
import type { Box, Position, Shape } from '../location.js';
import type { QueryShape } from '../shapes/query-shape.js';
import { partOf, type RegionPart } from './part.js';

/** Up to here, trying each shape's extent is as quick as a search. */
const MAX_UNINDEXED = 16;
/** Islands meet few others. Two regions with more pairs of shapes to compare than this for each shape count as overlapping. */
const PAIRS_PER_PATCH = 32;

interface Index {
  readonly tree: Flatbush;
  readonly owners: readonly RegionPart[];
}

/** The geodetic side of a region. A query is held only by one shape alone, since the edge between two is outside. */
export class GeodeticParts {
  /** Only those that mean some ground. */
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
      const patch = yield* partOf(shape);
      yield;
      if (!patch) continue;
      members.push(patch);
      for (const box of split(patch.extent)) {
        gather(boxes, box);
        owners.push(patch);
      }
    }
    if (members.length <= MAX_UNINDEXED) return new GeodeticParts(members, boxes, undefined);
    const tree = new Flatbush(owners.length);
    for (const patch of members) {
      for (const { west, south, east, north } of split(patch.extent)) tree.add(west, south, east, north);
      yield;
    }
    tree.finish();
    return new GeodeticParts(members, boxes, { tree, owners });
  }

  holdsPosition(position: Position): boolean {
    return this.#some(extentAt(position), (patch) => patch.place(position) === 'inside' && !patch.inDoubt);
  }

  coversPosition(position: Position): boolean {
    return this.#some(extentAt(position), (patch) => patch.place(position) !== 'outside');
  }

  holds(query: QueryShape): boolean {
    if (query.isPoint) return this.holdsPosition(query.centre);
    return this.#some(extentAt(query.centre), (patch) => {
      const { inner } = patch;
      if (inner?.place(query.centre) !== 'inside' || patch.inDoubt) return false;
      return query.isClearOf(inner) || contains(inner, query.figure);
    });
  }

  covers(query: QueryShape): boolean {
    if (query.isPoint) return this.coversPosition(query.centre);
    return this.#some(query.extent, ({ outer }) => {
      if (outer.place(query.centre) !== 'outside') return true;
      return !query.isClearOf(outer) && touches(outer, query.figure);
    });
  }

  overlaps(other: GeodeticParts): boolean {
    let pairs = PAIRS_PER_PATCH * (this.members.length + other.members.length);
    return other.members.some(
      (theirs) =>
        hasInside(theirs) &&
        this.#some(theirs.extent, (ours) => hasInside(ours) && (--pairs < 0 || overlap(ours.outer, theirs.outer))),
    );
  }

  #some(extent: Extent, test: (patch: RegionPart) => boolean): boolean {
    if (this.#index) {
      const { tree, owners } = this.#index;
      return searchBoxes(extent).some(({ west, south, east, north }) =>
        tree.collides(west, south, east, north, (i) => test(owners[i])),
      );
    }
    for (const patch of this.members) {
      if (someTurn(extent, patch.extent, always) && test(patch)) return true;
    }
    return false;
  }
}

function always(): boolean {
  return true;
}

function extentAt({ lat, lon }: Position): Extent {
  return { west: lon, south: lat, east: lon, north: lat };
}

/** The two halves of a bow tie may cancel out to no area. */
function hasInside(patch: RegionPart): boolean {
  return patch.area > 0 || patch.inDoubt;
}
