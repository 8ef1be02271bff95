/** The rows of a Shapefile's `.dbf`. Every value stays text, as in a sheet. */
import { isAscii, isUtf8 } from 'node:buffer';
import { chooseUtf8OrLegacy, DEFAULT_LEGACY_ENCODING, decodeBytes, isDosEncoding } from '../../../input/encoding.js';
import { InputError, show } from '../../../input/problems.js';
import { isUsed, rowOfCells, type WrittenRow } from '../columns/row.js';
import { encodingOf, SET_ENCODING, warnOfGuessedEncoding } from '../encodings.js';
import type { FileOptions, Source } from '../source.js';
import { layoutOf } from './dbf-layout.js';

const SPACE = 0x20;
/** The byte that names the code page if there is no `.cpg`. 0x57, "whatever Windows used", says nothing. */
const LANGUAGE_MARK = 29;
const MARKS_BY_CODE_PAGE: Readonly<Record<string, readonly number[]>> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100],
  857: [107],
  860: [36],
  861: [103],
  863: [28],
  865: [8, 23, 102],
  866: [38, 101],
  932: [19],
  936: [77],
  949: [78],
  950: [79],
  1250: [200],
  1251: [201],
  1252: [3],
  1253: [203],
  1254: [202],
  1257: [204],
};

export interface Table {
  readonly length: number;
  /** Undefined for a row that is marked as deleted. */
  row(i: number): WrittenRow | undefined;
}

/** `cpg` is the text of the layer's `.cpg`, which names its encoding. */
export function columnNamesOf(file: Buffer, cpg: string | undefined, options: FileOptions): string[] {
  const { columns, rows } = layoutOf(file);
  const { named } = encodingOfTable(file, rows, cpg, options);
  // Each by its own bytes, since a name may be the table's only text that is not ASCII.
  return columns.map(({ name }) =>
    decodeBytes(unpadded(name), chooseUtf8OrLegacy(unpadded(name), named), { stream: true }).trim(),
  );
}

export function tableOf(file: Buffer, cpg: string | undefined, source: Source): Table {
  const layout = layoutOf(file);
  const names = columnNamesOf(file, cpg, source.options);
  const { named, encoding } = encodingOfTable(file, layout.rows, cpg, source.options);
  const isStated = Boolean(cpg || source.options.encoding);
  // Writers often leave a DOS language mark in place whatever they write.
  const isGuess = !isStated && (named ? isDosEncoding(encoding) : encoding === DEFAULT_LEGACY_ENCODING);
  const warn = (cause: string) => source.warn(source.name, cause, `${source.name} encoding`);

  const cellOf = (field: Buffer, column: string, number: number): string => {
    const bytes = unpadded(field);
    if (isAscii(bytes)) return bytes.toString('latin1').trim();
    const invalid = `its .dbf is not valid ${encoding.toUpperCase()} in row ${number}`;
    const whole = decodeOrUndefined(bytes, encoding, false);
    const text = (whole ?? decodeOrUndefined(bytes, encoding, true))?.trim();
    // Writers cut a long value off within a character. In a cell with room to spare, such an end is another encoding.
    if (text === undefined || (whole === undefined && bytes.length < field.length && isUsed(column, source))) {
      throw new InputError(`${invalid}; ${SET_ENCODING}`);
    }
    if (whole === undefined) {
      warn(`${invalid}: the last letter of its ${column}, after ${show(text)}, is cut off or in another encoding`);
    } else if (isGuess) warnOfGuessedEncoding(text, encoding, source);
    else if (cpg && !source.options.encoding && named !== 'utf-8' && isBelied(bytes, text, encoding)) {
      warn(
        `its .cpg says ${show(cpg)}, but its bytes look otherwise; row ${number} is read in ${encoding.toUpperCase()} ` +
          `as ${show(text)}; mend the .cpg, or give the entry an "encoding"`,
      );
    }
    return text;
  };
  return {
    length: layout.length,
    row(i) {
      const row = layout.row(i);
      if (!row) return undefined;
      const cells = layout.columns.map(({ type, from, to }, k) =>
        withoutFiller(cellOf(row.subarray(from, to), names[k], i + 1), type),
      );
      return rowOfCells(names, cells);
    },
  };
}

/** `named` is what the entry or the files say, and `encoding` what the rows are read in. */
function encodingOfTable(file: Buffer, rows: Buffer, cpg: string | undefined, options: FileOptions) {
  const label =
    cpg || Object.keys(MARKS_BY_CODE_PAGE).find((page) => MARKS_BY_CODE_PAGE[page].includes(file[LANGUAGE_MARK]));
  const named = options.encoding ?? (label ? encodingOf(label) : undefined);
  if (label && !named && !isUtf8(rows)) {
    throw new InputError(`its encoding is ${show(label)}, which we cannot read; ${SET_ENCODING}`);
  }
  return { named, encoding: chooseUtf8OrLegacy(rows, named) };
}

/** Whether a cell that is said to be in a legacy encoding is UTF-8, or has bytes that are no letters there. */
function isBelied(bytes: Buffer, text: string, encoding: string): boolean {
  // Two bytes of Chinese, Japanese or Korean are often valid UTF-8 by chance.
  const isOneByteEach = text.length >= bytes.toString('latin1').trim().length;
  return encoding === 'utf-8' || /[\x80-\x9f\ufffd]/.test(text) || (isOneByteEach && isUtf8(bytes));
}

function decodeOrUndefined(bytes: Buffer, encoding: string, stream: boolean): string | undefined {
  try {
    return decodeBytes(bytes, encoding, { fatal: true, stream });
  } catch {
    return undefined;
  }
}

/** A field ends at a zero byte, or is padded with spaces. */
function unpadded(field: Buffer): Buffer {
  let end = field.includes(0) ? field.indexOf(0) : field.length;
  while (field[end - 1] === SPACE) end--;
  return field.subarray(0, end);
}

/** dBASE writes a missing number as stars and a missing date as zeros. Dates get dashes, and `911.000` becomes `911`. */
function withoutFiller(text: string, type: string): string {
  if (type === 'D') return /^0*$/.test(text) ? '' : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return type === 'N' || type === 'F' ? text.replace(/^\*+$|\.0*$/, '') : text;
}
