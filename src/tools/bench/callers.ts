import { RADIANS } from '../../location/geometry/geodesy.js';
import type { Location, Position } from '../../location/location.js';
import { centreOf, rounded } from '../../location/measure.js';
import type { Region } from '../../location/region/region.js';
import type { Random } from '../random.js';
import type { TargetArea } from '../target-area.js';

/** A shape that fills less than a thousandth of its box is given up, and a point known to be inside stands in. */
const MAX_THROWS = 1000;

export interface Caller {
  readonly location: Location;
  /** In the place of the run's. */
  readonly service?: string;
}

/** Callers spread evenly by area. Ground that lies in two shapes gets those of both. */
export function drawCallers({ pieces }: TargetArea, chance: Random, radius?: number): () => Caller {
  let total = 0;
  const upTo = pieces.map(({ area }) => {
    total += area;
    return total;
  });
  return () => {
    const at = somewhereIn(pieces[firstOver(upTo, total * chance())], chance);
    return { location: radius ? { kind: 'Circle', at, radius } : { kind: 'Point', at } };
  };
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

function somewhereIn(piece: Region, chance: Random): Position {
  const { west, south, east, north } = piece.box ?? piece.boxes[0];
  const [low, high] = [Math.sin(south * RADIANS), Math.sin(north * RADIANS)];
  const width = east < west ? east - west + 360 : east - west;
  for (let throws = 0; throws < MAX_THROWS; throws++) {
    const lon = west + width * chance();
    const at = rounded({ lat: Math.asin(low + (high - low) * chance()) / RADIANS, lon: lon > 180 ? lon - 360 : lon });
    if (piece.covers({ kind: 'Point', at })) return at;
  }
  return centreOf(piece.shapes[0]);
}
