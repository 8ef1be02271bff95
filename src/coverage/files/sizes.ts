/**
 * How large a file may be. A larger one is refused before any of it is read. A sheet is CSV; a layer is any other
 * format.
 */
import { InputError } from '../../input/problems.js';
import { MAX_FILE_MB } from '../../input/text-file.js';

/** About a million rows, whose cells and records take a gigabyte. */
const MAX_SHEET_MB = 50;

const SPLIT = 'split it into several files and name their folder or a pattern as "file"';

export function checkSize(bytes: number, kind: 'sheet' | 'layer'): void {
  const megabytes = Math.ceil(bytes / 2 ** 20);
  const most = kind === 'sheet' ? MAX_SHEET_MB : MAX_FILE_MB;
  if (megabytes <= most) return;
  const how = kind === 'sheet' ? 'each with the row of column names' : 'by state, say, with ogr2ogr -where';
  throw new InputError(`has ${megabytes} MB, and the most is ${most} MB; ${SPLIT} (${how})`);
}

export const OUT_OF_MEMORY = `takes too much memory to read; ${SPLIT}`;
