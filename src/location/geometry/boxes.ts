/** Bounding boxes, also across the 180th meridian. A "turn" is a shift in longitude by a multiple of 360 degrees. */
import type { Box } from '../location.js';

/** A box on the unrolled globe: `west` is never greater than `east`, and either may lie past the 180th meridian. */
export type Extent = Box;

/** A tenth of a millimetre in degrees: far more than adding and taking away 360 can round off. */
const SLACK = 1e-9;
/** Enough to keep far islands apart from a mainland, and each costs an entry in an index. */
const MAX_BOXES = 4;

export function extentOf(box: Box): Extent {
  return box.east < box.west ? { ...box, east: box.east + 360 } : box;
}

export function intersect(a: Extent, b: Extent): boolean {
  return a.west <= b.east && b.west <= a.east && a.south <= b.north && b.south <= a.north;
}

/** The least whole turn, in degrees, that brings something with this eastern end to `fixed` or past it. */
export function firstTurn(east: number, fixed: Extent): number {
  return 360 * Math.ceil((fixed.west - east - SLACK) / 360);
}

/** Whether `test` holds for one of the whole turns, in degrees, that lay `moved` over `fixed`. */
export function someTurn(moved: Extent, fixed: Extent, test: (turn: number) => boolean): boolean {
  if (!(moved.south <= fixed.north && fixed.south <= moved.north)) return false;
  for (let turn = firstTurn(moved.east, fixed); moved.west + turn <= fixed.east + SLACK; turn += 360) {
    if (test(turn)) return true;
  }
  return false;
}

/** One box, or two that end at the 180th meridian. */
export function split(extent: Extent): Box[] {
  const { south, north } = extent;
  if (extent.west >= -180 && extent.east <= 180) return [extent];
  if (!(extent.east - extent.west < 360)) return [{ west: -180, south, east: 180, north }];
  const turn = 360 * Math.floor((extent.west + 180) / 360);
  const west = extent.west - turn;
  const east = extent.east - turn;
  if (east <= 180) return [{ west, south, east, north }];
  return [
    { west, south, east: 180, north },
    { west: -180, south, east: east - 360, north },
  ];
}

/** The boxes to search an index with. They are slightly wider, so that what lies at 180 is also found at -180. */
export function searchBoxes({ west, south, east, north }: Extent): Box[] {
  return split({ west: west - SLACK, south, east: east + SLACK, north });
}

/** Adds a box, and keeps the list short by joining the two that are closest. */
export function gather(boxes: Box[], box: Box): void {
  boxes.push(box);
  if (boxes.length <= MAX_BOXES) return;
  let best = { growth: Infinity, kept: 0, dropped: 1 };
  for (let kept = 0; kept < boxes.length; kept++) {
    for (let dropped = kept + 1; dropped < boxes.length; dropped++) {
      const growth =
        halfPerimeter(join(boxes[kept], boxes[dropped])) - halfPerimeter(boxes[kept]) - halfPerimeter(boxes[dropped]);
      if (growth < best.growth) best = { growth, kept, dropped };
    }
  }
  boxes[best.kept] = join(boxes[best.kept], boxes[best.dropped]);
  boxes.splice(best.dropped, 1);
}

/** The box around all the boxes, which leaves out the widest gap between their longitudes. */
export function enclose(boxes: readonly Box[]): Box | undefined {
  if (boxes.length === 0) return undefined;
  const all = boxes.reduce(join);
  let best = all;
  let widest = all.west + 360 - all.east;
  let reached = all.west;
  for (const { west, east } of boxes.toSorted((a, b) => a.west - b.west)) {
    if (west - reached > widest) {
      widest = west - reached;
      best = { ...all, west, east: reached };
    }
    reached = Math.max(reached, east);
  }
  return best;
}

function join(a: Box, b: Box): Box {
  return {
    west: Math.min(a.west, b.west),
    south: Math.min(a.south, b.south),
    east: Math.max(a.east, b.east),
    north: Math.max(a.north, b.north),
  };
}

function halfPerimeter(box: Box): number {
  return box.east - box.west + box.north - box.south;
}
