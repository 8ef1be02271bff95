/** The header of a CSV text, for a reader that goes through the rows itself. */
import { knownColumns, readHeader, type SheetHeader } from '../sheets/header.js';
import { parseCsv, sheetOfCsv } from '../sheets/sheet.js';
import type { Source } from '../source.js';

export interface Header extends SheetHeader {
  readonly separator: string;
  /** Counted from 0. */
  readonly row: number;
}

export const rowsOf = parseCsv;

export function headerOf(text: string, { options }: Source): Header {
  const sheet = sheetOfCsv(text, knownColumns(options));
  return { ...readHeader(sheet, options), separator: sheet.separator ?? ',', row: sheet.titles.length };
}
