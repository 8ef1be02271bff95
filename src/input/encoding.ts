/** The one place that chooses a file's encoding. Names are those of the WHATWG Encoding Standard. */
import { isUtf8 } from 'node:buffer';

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
