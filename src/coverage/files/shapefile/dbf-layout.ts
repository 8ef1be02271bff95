/** Where the rows and columns lie in a Shapefile's `.dbf` (dBASE III). */
import { InputError } from '../../../input/problems.js';

/** The size of the header's fixed part, and of each column's description after it. */
const BLOCK = 32;
const END_OF_COLUMNS = 0x0d;
const DELETED = 0x2a;
/** The first byte of a row that is not deleted. */
const IN_USE = [0x20, 0x00];

export interface DbfColumn {
  /** Not yet decoded, and padded with zeros. */
  readonly name: Buffer;
  readonly type: string;
  /** Offsets within a row. */
  readonly from: number;
  readonly to: number;
}

export interface DbfLayout {
  readonly length: number;
  readonly columns: readonly DbfColumn[];
  /** The bytes of all rows. */
  readonly rows: Buffer;
  /** Undefined for a row that is marked as deleted. */
  row(i: number): Buffer | undefined;
}

/** Throws an InputError unless the sizes add up. If they do not, values would be read from the wrong bytes. */
export function layoutOf(file: Buffer): DbfLayout {
  if (file.length < BLOCK) throw new InputError('its .dbf is cut off');
  const [length, start, width] = [file.readUInt32LE(4), file.readUInt16LE(8), file.readUInt16LE(10)];
  if (start + length * width > file.length) throw new InputError('its .dbf is cut off');
  const damaged = (how: string) => new InputError(`its .dbf is damaged: ${how}; export the layer again`);
  const widthOf = (columns: readonly DbfColumn[]) => columns.at(-1)?.to ?? 1;
  const plain = columnsIn(file, start, false);
  const columns = widthOf(plain) === width ? plain : columnsIn(file, start, true);
  if (widthOf(columns) !== width) throw damaged(`its columns take ${widthOf(plain)} bytes, but its rows ${width}`);
  const rows = file.subarray(start, start + length * width);
  return {
    length,
    columns,
    rows,
    row(i) {
      const row = rows.subarray(i * width, (i + 1) * width);
      if (row[0] === DELETED) return undefined;
      if (!IN_USE.includes(row[0])) throw damaged(`row ${i + 1} does not start where its header says`);
      return row;
    },
  };
}

/** Some writers give a text column more than 255 bytes, with the byte that a number has for its decimals. */
function columnsIn(file: Buffer, start: number, hasLongText: boolean): DbfColumn[] {
  const columns: DbfColumn[] = [];
  for (let at = BLOCK; at + BLOCK <= start && file[at] !== END_OF_COLUMNS; at += BLOCK) {
    const [from, type] = [columns.at(-1)?.to ?? 1, String.fromCharCode(file[at + 11])];
    const width = hasLongText && type === 'C' ? file.readUInt16LE(at + 16) : file[at + 16];
    columns.push({ name: file.subarray(at, at + 11), type, from, to: from + width });
  }
  return columns;
}
