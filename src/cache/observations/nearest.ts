/** Which cells lie around a location, and how far away. Over some kilometres the earth counts as flat. */
import type { Position } from '../../location/location.js';
import { boxOfSquare, CELLS_PER_DEGREE, DEGREE_METRES, gridIndexOf, squareAt } from './cell.js';

/** On either side. It is reached only within some 500 km of a pole. */
const MAX_COLUMNS = 300;

/** Rows and columns as `gridIndexOf` counts them, both ends included. */
export interface CellRange {
  readonly rows: readonly [number, number];
  readonly columns: readonly [number, number];
}

export function rangeAround({ lat, lon }: Position, metres: number): CellRange {
  const north = Math.ceil((metres / DEGREE_METRES) * CELLS_PER_DEGREE);
  const east = Math.min(Math.ceil(north / narrowingAt(lat)), MAX_COLUMNS);
  const [row, column, lastRow] = [gridIndexOf(lat), gridIndexOf(lon), 90 * CELLS_PER_DEGREE];
  return {
    rows: [Math.max(row - north, -lastRow), Math.min(row + north, lastRow)],
    columns: [column - east, column + east],
  };
}

/** Both the narrow and the wide cell of each square. */
export function* cellsIn({ rows, columns }: CellRange): Generator<number> {
  for (let row = rows[0]; row <= rows[1]; row++) {
    for (let column = columns[0]; column <= columns[1]; column++) {
      yield squareAt(row, column);
      yield -squareAt(row, column);
    }
  }
}

/** From `centre`, which lies in the cell `own`, to the middle of a cell. The own cell is the nearest of all. */
export function metresTo(cell: number, own: number, centre: Position): number {
  // Of the two cells of one square, that for locations as wide as the caller's comes first.
  const otherWidth = Number(Math.sign(cell) !== Math.sign(own));
  if (Math.abs(cell) === Math.abs(own)) return otherWidth;
  const { west, south, east, north } = boxOfSquare(cell);
  const across = (((west + east) / 2 - centre.lon + 540) % 360) - 180;
  return DEGREE_METRES * Math.hypot((south + north) / 2 - centre.lat, across * narrowingAt(centre.lat)) + otherWidth;
}

function narrowingAt(lat: number): number {
  return Math.cos((lat * Math.PI) / 180);
}
