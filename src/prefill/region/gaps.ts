import type { Position } from '../../location/location.js';
import type { Steps } from '../../runtime/steps.js';
import type { LatticeCell } from './lattice.js';
import type { Survey } from './survey.js';

/** A connected part of the target area that is not covered, for one reason. */
export interface Gap {
  /** A point in it, near its middle. */
  readonly at: Position;
  /** Its part of the whole target area, from 0 to 1. */
  readonly share: number;
  readonly km2: number;
  readonly reason: string;
}

/** The share that is covered, and the rest as gaps, the largest first. Both are measured on the whole lattice. */
export function* measureGaps(survey: Survey): Steps<{ covered: number; gaps: Gap[] }> {
  const { lattice } = survey;
  const open = new Map<LatticeCell, string>();
  let covered = 0;
  for (const cell of lattice.cells) {
    if (survey.covers(cell.at)) covered += cell.area;
    else open.set(cell, survey.reasonAt(cell.at) ?? 'not asked');
    yield;
  }
  const gaps: Gap[] = [];
  for (const [first, reason] of open) {
    const cells = [first];
    let area = 0;
    open.delete(first);
    for (const cell of cells) {
      cells.push(...lattice.neighbours(cell).filter((other) => open.get(other) === reason && open.delete(other)));
      area += cell.area;
      yield;
    }
    gaps.push({ at: (yield* middleOf(cells)).at, share: area / lattice.area, km2: area / 1e6, reason });
  }
  return { covered: covered / (lattice.area || 1), gaps: gaps.sort((a, b) => b.share - a.share) };
}

function* middleOf(cells: readonly LatticeCell[]): Steps<LatticeCell> {
  const mean = (axis: 'row' | 'column') => cells.reduce((sum, cell) => sum + cell[axis], 0) / cells.length;
  const [row, column] = [mean('row'), mean('column')];
  const offset = (cell: LatticeCell) => Math.hypot(cell.row - row, cell.column - column);
  let best = cells[0];
  for (const cell of cells) {
    if (offset(cell) < offset(best)) best = cell;
    yield;
  }
  return best;
}
