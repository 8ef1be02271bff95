/** Points in rows over the target area, by which its covered share and its gaps are measured. */
import { MEAN_RADIUS, RADIANS } from '../../location/geometry/geodesy.js';
import type { Position } from '../../location/location.js';
import { rounded } from '../../location/measure.js';
import type { Steps } from '../../runtime/steps.js';
import type { TargetArea } from './target-area.js';

/** Over the contiguous United States they are 12 km apart, and they are laid in well under a second. */
const CELLS = 100_000;
/** Bounds the work on an area that fills little of its boxes, such as a road. */
const MAX_TRIED = 2_000_000;
/** Toward a pole a row's cells shrink to nothing. Columns are spaced as if no area lay past here. */
const MAX_LATITUDE = 80;
const AROUND = [-1, 0, 1].flatMap((up) => [-1, 0, 1].map((right) => [up, right]));

export interface LatticeCell {
  readonly at: Position;
  readonly row: number;
  readonly column: number;
  /** Square metres. */
  readonly area: number;
}

export interface Lattice {
  readonly cells: readonly LatticeCell[];
  /** Square metres in all, with overlaps counted once. */
  readonly area: number;
  neighbours(cell: LatticeCell): LatticeCell[];
}

export function* latticeOver({ pieces }: TargetArea): Steps<Lattice> {
  const metres = MEAN_RADIUS * RADIANS;
  const boxes = pieces.flatMap((piece) => piece.boxes.map((box) => ({ ...box, piece })));
  const largest = boxes.reduce((best, box) => (box.piece.area > best.piece.area ? box : best));
  const lonScale = Math.cos(Math.min(MAX_LATITUDE, Math.abs(largest.south + largest.north) / 2) * RADIANS);
  const squareDegrees = pieces.reduce((sum, { area }) => sum + area, 0) / metres ** 2;
  const boxed = boxes.reduce((sum, box) => sum + (box.north - box.south) * (box.east - box.west) * lonScale, 0);
  const height = Math.sqrt(Math.max(squareDegrees / CELLS, boxed / MAX_TRIED));
  const width = height / lonScale;

  const cells: LatticeCell[] = [];
  const rows = new Map<number, Map<number, LatticeCell>>();
  let total = 0;
  for (const { west, south, east, north, piece } of boxes) {
    for (let row = Math.ceil(south / height - 0.5); (row + 0.5) * height < north; row++) {
      const inRow = rows.get(row) ?? new Map<number, LatticeCell>();
      rows.set(row, inRow);
      for (let column = Math.ceil(west / width - 0.5); (column + 0.5) * width < east; column++) {
        const at = rounded({ lat: (row + 0.5) * height, lon: (column + 0.5) * width });
        yield;
        if (!piece.covers({ kind: 'Point', at }) || inRow.has(column)) continue;
        const area = height * width * metres ** 2 * Math.cos(at.lat * RADIANS);
        const cell = { at, row, column, area };
        cells.push(cell);
        inRow.set(column, cell);
        total += area;
      }
    }
  }
  return {
    cells,
    area: total,
    neighbours: ({ row, column }) =>
      AROUND.map(([up, right]) => rows.get(row + up)?.get(column + right)).filter((cell) => cell !== undefined),
  };
}
