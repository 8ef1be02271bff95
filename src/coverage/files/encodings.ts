/** The text of coverage files, which spreadsheets and GIS tools still write in encodings older than Unicode. */
import { TextDecoder } from '@exodus/bytes/encoding.js';
import { chooseEncoding, DEFAULT_LEGACY_ENCODING, isDosEncoding } from '../../input/encoding.js';
import { show } from '../../input/problems.js';
import { decodeText } from '../../input/text-file.js';
import type { Source } from './source.js';

/** Windows' numbers for the code pages that have other names on the web. */
const CODE_PAGES: Readonly<Record<string, string>> = {
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  866: 'ibm866',
  65001: 'utf-8',
};

/** How many characters to each side of a non-ASCII one a warning may quote. */
const SAMPLE_LENGTH = 20;

/** Ends the message for bytes that do not decode. */
export const SET_ENCODING = 'set "encoding" on its entry to the one that it is in, or save it as UTF-8';

/** The standard name for a label, or undefined if it is unknown. A `.cpg` has labels such as `ANSI 1251` and `88592`. */
export function encodingOf(label: string): string | undefined {
  const number = /^(?:ansi|cp|oem|ibm|dos|iso)?[ -]?(\d[\d-]*)$/i.exec(label)?.[1].replace('-', '');
  if (number && number !== '866' && isDosEncoding(`cp${number}`)) return `cp${number}`;
  const numbered =
    number && (CODE_PAGES[number] ?? number.replace(/^(8859)?/, (iso) => (iso ? 'iso-8859-' : 'windows-')));
  try {
    return new TextDecoder(numbered ?? label).encoding;
  } catch {
    return undefined;
  }
}

/** The text of a whole CSV or GeoJSON file. */
export function decodeCoverageFile(bytes: Buffer, source: Source): string {
  const named = source.options.encoding;
  const encoding = chooseEncoding(bytes, named);
  const text = decodeText(bytes, encoding, SET_ENCODING);
  if (!named && encoding === DEFAULT_LEGACY_ENCODING) warnOfGuessedEncoding(text, encoding, source);
  return text;
}

/** Quotes the first word that is not ASCII, by which the operator can judge the guess. */
export function warnOfGuessedEncoding(text: string, encoding: string, { name, warn }: Source): void {
  const at = text.search(/[^\0-\x7f]/);
  if (at < 0) return;
  const sample = text.slice(Math.max(0, at - SAMPLE_LENGTH), at + SAMPLE_LENGTH);
  const [word] = /\p{L}*[^\0-\x7f]+\p{L}*/u.exec(sample) ?? [];
  const read = encoding === DEFAULT_LEGACY_ENCODING ? 'Windows-1252' : encoding.toUpperCase();
  const cause = `is not in Unicode, and is read as ${read}; if ${show(word)} is wrong, give its entry an "encoding"`;
  warn(name, cause, `${name} encoding`);
}
