import type { Position } from '../../location/location.js';
import type { Lattice, LatticeCell } from './lattice.js';
import type { Survey } from './survey.js';

/** A connected part of the target area that has no boundary, for one reason. */
export interface Gap {
  /** A point in it, near its middle. */
  readonly at: Position;
  /** Its part of the whole target area, from 0 to 1. */
  readonly share: number;
  readonly km2: number;
  readonly reason: string;
}

/** The largest first. */
export function gapsOf(survey: Survey, lattice: Lattice): Gap[] {
  const open = new Map<LatticeCell, string>();
  for (const cell of lattice.cells) if (!survey.covers(cell.at)) open.set(cell, survey.reasonAt(cell) ?? 'not asked');
  const gaps: Gap[] = [];
  for (const [first, reason] of open) {
    const cells = [first];
    open.delete(first);
    for (const cell of cells) {
      cells.push(...lattice.neighbours(cell).filter((other) => open.get(other) === reason && open.delete(other)));
    }
    const area = cells.reduce((sum, cell) => sum + cell.area, 0);
    gaps.push({ at: middleOf(cells).at, share: area / lattice.area, km2: area / 1e6, reason });
  }
  return gaps.sort((a, b) => b.share - a.share);
}

function middleOf(cells: readonly LatticeCell[]): LatticeCell {
  const mean = (axis: 'row' | 'column') => cells.reduce((sum, cell) => sum + cell[axis], 0) / cells.length;
  const [row, column] = [mean('row'), mean('column')];
  const offset = (cell: LatticeCell) => Math.hypot(cell.row - row, cell.column - column);
  return cells.reduce((best, cell) => (offset(cell) < offset(best) ? cell : best));
}
