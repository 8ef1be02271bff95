import { RADIANS } from '../../location/geometry/geodesy.js';
import type { Location, Position } from '../../location/location.js';
import { centreOf, rounded } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import type { FindService } from '../../lost/messages.js';
import type { TargetArea } from '../../prefill/region/target-area.js';
import type { Random } from '../random.js';

/** A shape that fills less than a thousandth of its box is given up, and a point known to be inside stands in. */
const MAX_DRAWS = 1000;

export interface Caller {
  readonly location: Location;
  /** Overrides the run's service. */
  readonly service?: string;
  /** What else its query has. */
  readonly changes?: Pick<Partial<FindService>, 'validateLocation' | 'extensions'>;
  /** The truth knows nothing of such locations, so its answer is not judged. */
  readonly outsideTruth?: boolean;
}

export function drawCallers(target: TargetArea, random: Random, radius?: number): () => Caller {
  const nextPosition = drawPositions(target, random);
  return () => {
    const at = nextPosition();
    return { location: radius ? { kind: 'Circle', at, radius } : { kind: 'Point', at } };
  };
}

/** Spread evenly by area. A place that lies in two shapes is drawn for both. */
export function drawPositions({ pieces }: TargetArea, random: Random): () => Position {
  let total = 0;
  const upTo = pieces.map(({ area }) => {
    total += area;
    return total;
  });
  return () => somewhereIn(pieces[firstOver(upTo, total * random())], random);
}

function firstOver(rising: readonly number[], value: number): number {
  let [low, high] = [0, rising.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

function somewhereIn(piece: Region, random: Random): Position {
  const { west, south, east, north } = piece.box ?? piece.boxes[0];
  const [low, high] = [Math.sin(south * RADIANS), Math.sin(north * RADIANS)];
  const width = east < west ? east - west + 360 : east - west;
  for (let draws = 0; draws < MAX_DRAWS; draws++) {
    const lon = west + width * random();
    const at = rounded({ lat: Math.asin(low + (high - low) * random()) / RADIANS, lon: lon > 180 ? lon - 360 : lon });
    if (piece.covers({ kind: 'Point', at })) return at;
  }
  return centreOf(piece.shapes[0]);
}
