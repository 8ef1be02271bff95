/** How large a file may be, packed or not. A larger one is refused before it is parsed. */
import { InputError } from '../../input/problems.js';
import { MAX_FILE_MB } from '../../input/text-file.js';

/** A sheet is CSV or a workbook; a layer is any other format. */
export type SizeClass = 'sheet' | 'layer';

/** About a million rows of CSV, whose cells and records take a gigabyte. */
const MAX_SHEET_MB = 50;

export const MAX_BYTES: Readonly<Record<SizeClass, number>> = {
  sheet: MAX_SHEET_MB * 2 ** 20,
  layer: MAX_FILE_MB * 2 ** 20,
};

const SPLIT = 'split it into several files and name their folder or a pattern as "file"';

export function checkSize(bytes: number, sizeClass: SizeClass, state?: 'unpacked'): void {
  if (bytes <= MAX_BYTES[sizeClass]) return;
  throw sizeError(`${Math.ceil(bytes / 2 ** 20)} MB${state ? ` once ${state}` : ''}`, sizeClass);
}

/** `size` completes "has …". */
export function sizeError(size: string, sizeClass: SizeClass): InputError {
  const how = sizeClass === 'sheet' ? 'each with the row of column names' : 'by state, say, with ogr2ogr -where';
  return new InputError(`has ${size}, and the most is ${MAX_BYTES[sizeClass] / 2 ** 20} MB; ${SPLIT} (${how})`);
}

export const OUT_OF_MEMORY = `takes too much memory to read; ${SPLIT}`;
