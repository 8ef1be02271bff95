/** Squares of a fixed grid. Neighbouring callers get the same square, and it tells little of where they are. */
import { wrapLongitude } from '../../location/geometry/geodesy.js';
import type { Polygon, Position } from '../../location/location.js';
import { isOverBudget, withinBudget } from '../../location/work.js';

/** In degrees from the middle to a side. A boundary of 200 km already spares a client nearly all its queries. */
const LARGEST = 1;
/** About 14 m. A smaller square would hold hardly any caller's uncertainty. */
const SMALLEST = 2 ** -13;
/** For finding one square while its caller waits. */
const SQUARE_LOOKS = 200_000;

/** The position is at least half of `reach` from each side, unless the 180th meridian or a pole cuts the square off. */
export function squareAround({ lat, lon }: Position, reach = LARGEST): Polygon {
  const sides = (degrees: number, most: number) => {
    const middle = Math.round(degrees / reach) * reach;
    return [Math.max(middle - reach, -most), Math.min(middle + reach, most)];
  };
  const [west, east] = sides(wrapLongitude(lon), 180);
  const [south, north] = sides(lat, 90);
  return { kind: 'Polygon', rings: [Float64Array.of(west, south, east, south, east, north, west, north, west, south)] };
}

/** The largest square around the position that passes the test. It needs no clipper. */
export function largestSquare(at: Position, isClear: (square: Polygon) => boolean): Polygon | undefined {
  return withinBudget(SQUARE_LOOKS, () => {
    for (let reach = LARGEST; reach >= SMALLEST && !isOverBudget(); reach /= 2) {
      const square = squareAround(at, reach);
      if (isClear(square)) return square;
    }
    return undefined;
  });
}
