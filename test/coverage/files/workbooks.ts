/** Writes a small workbook. */
import { utils, write } from '@e965/xlsx';

/** Each worksheet is a list of rows. A cell is a value, or the library's object such as `{ t: 'n', v: 1, z: '00' }`. */
export function workbook(worksheets, change = (_book) => {}) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(worksheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  change(book);
  return write(book, { type: 'buffer', bookType: 'xlsx' });
}

export const hide = (name) => (book) => utils.book_set_sheet_visibility(book, name, 1);
