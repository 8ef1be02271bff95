import type { Box, Shape } from '../../location/location.js';
import { queryShapeOf } from '../../location/shapes/query-shape.js';
import { isPolygon, reachOf } from '../../location/shapes/round-shapes.js';

/** A square is a number, negative for wide locations. A locality is the hash of its elements. */
export type Cell = number | string;

export const CELLS_PER_DEGREE = 100;
const ROWS = 180 * CELLS_PER_DEGREE;
const COLUMNS = 360 * CELLS_PER_DEGREE;
export const DEGREE_METRES = 111_200;
/** Upstream routes a wider location by overlap, which says nothing about a point at its centre. */
const MAX_NARROW_METRES = 1000;

/** The square that holds the shape's centre. A wide shape gets another cell than a narrow one at the same place. */
export function squareOf(shape: Shape): number {
  const { lat, lon } = queryShapeOf(shape).centre;
  const square = squareAt(gridIndexOf(lat), gridIndexOf(lon));
  return widthOf(shape) > MAX_NARROW_METRES ? -square : square;
}

/** The row of a latitude, or the column of a longitude. */
export function gridIndexOf(degrees: number): number {
  // Without the nudge, 20.2 times 100 would fall short of 2020.
  return Math.floor(degrees * CELLS_PER_DEGREE + 1e-9);
}

/** The narrow cell in a row and column, which count from latitude and longitude 0. It fits into 31 bits, and is never 0. */
export function squareAt(row: number, column: number): number {
  return 1 + Math.min(row + ROWS / 2, ROWS - 1) * COLUMNS + ((column + 1.5 * COLUMNS) % COLUMNS);
}

export function boxOfSquare(square: number): Box {
  const index = Math.abs(square) - 1;
  const south = Math.floor(index / COLUMNS) - ROWS / 2;
  const west = (index % COLUMNS) - COLUMNS / 2;
  return {
    west: west / CELLS_PER_DEGREE,
    south: south / CELLS_PER_DEGREE,
    east: (west + 1) / CELLS_PER_DEGREE,
    north: (south + 1) / CELLS_PER_DEGREE,
  };
}

/** Undefined for a locality, since nobody knows where that lies. */
export function boxOfCell(cell: Cell): Box | undefined {
  return typeof cell === 'number' ? boxOfSquare(cell) : undefined;
}

function widthOf(shape: Shape): number {
  if (!isPolygon(shape)) return 2 * reachOf(shape);
  const { west, south, east, north } = queryShapeOf(shape).extent;
  return DEGREE_METRES * Math.max(north - south, (east - west) * Math.cos((south * Math.PI) / 180));
}
