/**
 * The one place that chooses a file's encoding and decodes it. Names are those of the WHATWG Encoding Standard, and
 * such as `cp852` for the DOS code pages that it lacks.
 */
import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
// Node 20's own TextDecoder reads Windows-1252 as Latin-1.
import { TextDecoder } from '@exodus/bytes/encoding.js';

/** What a file that is not in Unicode is taken to be in, unless its encoding is named. */
export const DEFAULT_LEGACY_ENCODING = 'windows-1252';

/** `named` is the encoding that the operator or the file gives. It counts only if the bytes are not Unicode. */
export function chooseEncoding(bytes: Buffer, named?: string): string {
  const [first, second] = bytes;
  // Without a byte order mark, UTF-16 shows by the zero byte in its first character, which in our formats is ASCII.
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return chooseUtf8OrLegacy(bytes, named);
}

/** The same for a format that is never in UTF-16, and may hold zero bytes. */
export function chooseUtf8OrLegacy(bytes: Buffer, named?: string): string {
  // Labels are often wrong, and no other encoding is valid UTF-8 by chance.
  if (isUtf8(bytes)) return 'utf-8';
  // Damaged UTF-8 must fail as UTF-8. Read as Windows-1252, its place names would match no caller.
  return named ?? (/[\u0080-\ufffc]/.test(bytes.toString()) ? 'utf-8' : DEFAULT_LEGACY_ENCODING);
}

const require = createRequire(import.meta.url);

/** Loaded on first use, since few files need it. */
function iconv(): typeof import('iconv-lite') {
  return require('iconv-lite');
}

export function isDosEncoding(encoding: string): boolean {
  return /^(?:cp(?:437|7[237]\d|8[56]\d)|ibm866)$/.test(encoding) && iconv().encodingExists(encoding);
}

/** With `fatal`, bad bytes throw. With `stream`, a last character that is cut off is left out. */
export function decodeBytes(bytes: Buffer, encoding: string, { fatal = false, stream = false } = {}): string {
  if (isDosEncoding(encoding)) return iconv().decode(bytes, encoding);
  return new TextDecoder(encoding, { fatal }).decode(bytes, { stream });
}
