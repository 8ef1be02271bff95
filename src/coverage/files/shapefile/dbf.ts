/** The rows of a Shapefile's `.dbf` (dBASE III). Every value stays text, as in a sheet. */
import { isUtf8 } from 'node:buffer';
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { chooseUtf8OrLegacy, DEFAULT_LEGACY_ENCODING } from '../../../input/encoding.js';
import { InputError, show } from '../../../input/problems.js';
import type { Columns } from '../columns/columns.js';
import { encodingOf, SET_ENCODING, warnOfDefaultEncoding } from '../encodings.js';
import type { Source } from '../source.js';

/** The size of the header's fixed part, and of each column's description after it. */
const BLOCK = 32;
const END_OF_COLUMNS = 0x0d;
const DELETED = 0x2a;
const SPACE = 0x20;
/** What ArcGIS and GDAL put in byte 29 when they write no `.cpg`. 0x57, "whatever Windows used", says nothing. */
const LANGUAGE_DRIVERS: Readonly<Record<number, string>> = {
  3: '1252',
  19: '932',
  77: '936',
  78: '949',
  79: '950',
  200: '1250',
  201: '1251',
  202: '1254',
  203: '1253',
  204: '1257',
};

export interface Table {
  readonly length: number;
  /** Undefined for a row that is marked as deleted. */
  row(i: number): Columns | undefined;
}

/** `cpg` is the text of the layer's `.cpg`, which names its encoding. */
export function tableOf(file: Buffer, cpg: string | undefined, source: Source): Table {
  if (file.length < BLOCK) throw new InputError('its .dbf is cut off');
  const [length, start, width] = [file.readUInt32LE(4), file.readUInt16LE(8), file.readUInt16LE(10)];
  if (start + length * width > file.length) throw new InputError('its .dbf is cut off');
  const rows = file.subarray(start);
  const label = cpg || LANGUAGE_DRIVERS[file[29]];
  const named = source.options.encoding ?? (label ? encodingOf(label) : undefined);
  if (label && !named && !isUtf8(rows)) {
    throw new InputError(`its encoding is ${show(label)}, which we cannot read; export it in UTF-8`);
  }
  const encoding = chooseUtf8OrLegacy(rows, named);
  let owesWarning = !named && encoding === DEFAULT_LEGACY_ENCODING;
  const cellAt = (row: number, from: number, to: number): string => {
    let text: string;
    try {
      text = decodeField(rows.subarray(row * width + from, row * width + to), encoding, true);
    } catch {
      throw new InputError(`its .dbf is not valid ${encoding.toUpperCase()} in row ${row + 1}; ${SET_ENCODING}`);
    }
    if (owesWarning) owesWarning = !warnOfDefaultEncoding(text, source);
    return text;
  };

  const columns: { name: string; type: string; from: number; to: number }[] = [];
  for (let at = BLOCK; at + BLOCK < start && file[at] !== END_OF_COLUMNS; at += BLOCK) {
    const from = columns.at(-1)?.to ?? 1;
    columns.push({
      // The rows decide the encoding, so a column's name may not fit it. That is no reason to refuse the layer.
      name: decodeField(file.subarray(at, at + 11), encoding, false),
      type: String.fromCharCode(file[at + 11]),
      from,
      to: from + file[at + 16],
    });
  }
  if ((columns.at(-1)?.to ?? 1) > width) throw new InputError('its .dbf is damaged');
  return {
    length,
    row(i) {
      if (rows[i * width] === DELETED) return undefined;
      return Object.fromEntries(
        columns.map(({ name, type, from, to }) => [name, withoutFiller(cellAt(i, from, to), type)]),
      );
    },
  };
}

/** A field ends at a zero byte, or is padded with spaces. */
function decodeField(field: Buffer, encoding: string, fatal: boolean): string {
  let end = field.includes(0) ? field.indexOf(0) : field.length;
  while (field[end - 1] === SPACE) end--;
  // Writers cut a long value off within a character. `stream` leaves out that last piece.
  return new TextDecoder(encoding, { fatal }).decode(field.subarray(0, end), { stream: true }).trim();
}

/** dBASE writes a missing number as stars and a missing date as zeros. Dates get dashes, and `911.000` becomes `911`. */
function withoutFiller(text: string, type: string): string {
  if (type === 'D') return /^0*$/.test(text) ? '' : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return type === 'N' || type === 'F' ? text.replace(/^\*+$|\.0*$/, '') : text;
}
