/**
 * A layer's rows, which GDAL hands over as a dump for PostgreSQL: lines of text with tabs between the cells, and the
 * geometry as WKB in hexadecimal. That keeps every bit of a coordinate, and is many times as fast as GeoJSON.
 */
import type { Dataset, Gdal } from './gdal.js';

/** The column that has the geometry. */
export const GEOMETRY_COLUMN = '(geometry)';

const ARGUMENTS = [
  ['-f', 'PGDUMP', '-nln', 'layer', '-preserve_fid', '-unsetFieldWidth', '-dim', 'XY', '-nlt', 'CONVERT_TO_LINEAR'],
  ['LAUNDER=NO', 'CREATE_TABLE=NO', 'DROP_TABLE=NO', `GEOMETRY_NAME=${GEOMETRY_COLUMN}`].flatMap((one) => [
    '-lco',
    one,
  ]),
].flat();

const [HEAD, END_OF_HEAD, END_OF_ROWS] = ['COPY "public"."layer" (', ') FROM STDIN;\n', '\\.\n'];
const [NEW_LINE, BACKSLASH] = [0x0a, 0x5c];

export interface Dump {
  readonly names: readonly string[];
  /** Each has the bytes of a row, for `cellsOfLine`. */
  readonly lines: readonly Buffer[];
}

export function dumpLayer(gdal: Gdal, dataset: Dataset, layer: string, limit?: number): Dump {
  const dump = gdal.translate(dataset, 'layer.sql', [...ARGUMENTS, ...(limit ? ['-limit', `${limit}`] : []), layer]);
  const head = dump.indexOf(HEAD);
  if (head < 0) return { names: [], lines: [] };
  const body = dump.indexOf(END_OF_HEAD, head);
  const quoted = dump.toString('utf8', head + HEAD.length, body).matchAll(/"((?:[^"]|"")*)"/g);
  const lines: Buffer[] = [];
  for (let at = body + END_OF_HEAD.length; at < dump.length; ) {
    if (dump.toString('latin1', at, at + END_OF_ROWS.length) === END_OF_ROWS) break;
    const end = endOfLine(dump, at);
    lines.push(dump.subarray(at, end));
    at = end + 1;
  }
  return { names: [...quoted].map(([, name]) => name.replaceAll('""', '"')), lines };
}

/** A null is empty, and a tab or line break within a value becomes a space. */
export function cellsOfLine(line: Buffer): string[] {
  const plain = (_: string, escaped: string) => (escaped === 'N' ? '' : escaped === '\\' ? escaped : ' ');
  return line.toString().replace(/\\(.)/gs, plain).split('\t');
}

function endOfLine(dump: Buffer, from: number): number {
  for (let at = dump.indexOf(NEW_LINE, from); at >= 0; at = dump.indexOf(NEW_LINE, at + 1)) {
    let backslashes = 0;
    while (dump[at - backslashes - 1] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return dump.length;
}
