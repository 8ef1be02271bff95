/** The rows of a Shapefile's `.dbf` (dBASE III). Every value stays text, as in a sheet. */
import { isUtf8 } from 'node:buffer';
import { InputError, show } from '../../../input/problems.js';
import type { Columns } from '../columns/columns.js';
import { decoderOf, encodingOf, legacyDecoder } from '../encodings.js';
import type { Source } from '../source.js';

/** The size of the header's fixed part, and of each column's description after it. */
const BLOCK = 32;
const END_OF_COLUMNS = 0x0d;
const DELETED = 0x2a;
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
  const decode = decoderFor(cpg || LANGUAGE_DRIVERS[file[29]], file.subarray(start), source);
  const textAt = (from: number, to: number) => decode(file.subarray(from, to)).split('\0')[0].trim();

  const columns: { name: string; type: string; from: number; to: number }[] = [];
  for (let at = BLOCK; at + BLOCK < start && file[at] !== END_OF_COLUMNS; at += BLOCK) {
    const from = columns.at(-1)?.to ?? 1;
    columns.push({
      name: textAt(at, at + 11),
      type: String.fromCharCode(file[at + 11]),
      from,
      to: from + file[at + 16],
    });
  }
  if ((columns.at(-1)?.to ?? 1) > width) throw new InputError('its .dbf is damaged');
  return {
    length,
    row(i) {
      const at = start + i * width;
      if (file[at] === DELETED) return undefined;
      return Object.fromEntries(
        columns.map(({ name, type, from, to }) => [name, plain(textAt(at + from, at + to), type)]),
      );
    },
  };
}

function decoderFor(label: string | undefined, rows: Buffer, source: Source): (bytes: Buffer) => string {
  const named = source.options.encoding ?? (label && encodingOf(label));
  // Labels are often wrong, and no other encoding looks like UTF-8 by chance. A cell may end within a character.
  if (isUtf8(rows) || named === 'utf-8') return (bytes) => bytes.toString().replace(/\ufffd(?=[\s\0]*$)/, '');
  if (named) return decoderOf(named);
  if (label) throw new InputError(`its encoding is ${show(label)}, which we cannot read; export it in UTF-8`);
  return legacyDecoder(source);
}

/** No number is written as stars, and no date as zeros. */
function plain(text: string, type: string): string {
  if (type === 'D') return /^0*$/.test(text) ? '' : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  return type === 'N' || type === 'F' ? text.replace(/^\*+$|\.0*$/, '') : text;
}
