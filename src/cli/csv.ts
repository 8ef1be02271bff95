/** Writes CSV (RFC 4180) that is safe to open in a spreadsheet. */

/** What a spreadsheet takes for the start of a formula, also in the full width of an East Asian keyboard. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
/** A coordinate must stay a number. */
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
/** In many languages a spreadsheet splits at semicolons. */
const NEEDS_QUOTES = /[",;\t\r\n]/;

export function csvLine(cells: readonly string[]): string {
  return `${cells.map(csvCell).join()}\n`;
}

function csvCell(cell: string): string {
  const text = FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
