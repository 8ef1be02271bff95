/** The one place where an operator's file becomes text, however it was saved. */
import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { InputError } from './problems.js';

/** Just under the longest string that Node can hold. */
export const MAX_FILE_MB = 500;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'there is no permission to read it',
};

/** Bytes 0x80 to 0x9f, where Windows-1252 is not Latin-1. Some versions of Node's TextDecoder miss the difference. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export interface TextFile {
  readonly text: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

/** Gets the bytes that are neither UTF-8 nor UTF-16. */
export type LegacyDecoder = (bytes: Buffer) => string;

export function refuseUnreadable(error: NodeJS.ErrnoException): never {
  throw new InputError(CAUSES[error.code ?? ''] ?? `cannot be read: ${error.message}`);
}

/** Throws a Refusal if the file cannot be read as text. */
export async function readTextFile(path: string): Promise<TextFile> {
  const status = await stat(path).catch(refuseUnreadable);
  if (status.isDirectory()) throw new InputError('is a folder, not a file');
  if (status.size > MAX_FILE_MB * 2 ** 20) throw new InputError(`is over ${MAX_FILE_MB} MB`);
  return { text: decodeText(await readFile(path).catch(refuseUnreadable)), modified: Math.floor(status.mtimeMs) };
}

/** The text without byte-order marks or DOS's end-of-file mark, and with `\n` at the ends of lines. */
export function decodeText(bytes: Buffer, legacy: LegacyDecoder = guessWindows1252): string {
  const text = decode(bytes, legacy).replace(/^\ufeff+/, '');
  if (text.includes('\0')) throw new InputError('is not text in UTF-8, UTF-16 or Windows-1252');
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r+\n|\r/g, '\n');
}

function decode(bytes: Buffer, legacy: LegacyDecoder): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows by the zero byte in its first character, which in these formats is ASCII.
  if ((first === 0xff && second === 0xfe) || second === 0) return decodeUtf16(bytes, 'utf-16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return decodeUtf16(bytes, 'utf-16be');
  return isUtf8(bytes) ? bytes.toString('utf8') : legacy(bytes);
}

export function guessWindows1252(bytes: Buffer): string {
  const text = bytes.toString('utf8');
  // Read as Windows-1252, the good part of a damaged UTF-8 file would give place names that match nothing.
  if (/[\u0080-\ufffc]/.test(text)) {
    throw new InputError(
      `mixes UTF-8 with another encoding at line ${lineAt(text, text.indexOf('\ufffd'))}; save it as UTF-8`,
    );
  }
  return decodeWindows1252(bytes);
}

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

function decodeUtf16(bytes: Buffer, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new InputError('starts as UTF-16 but does not go on as such; save it as UTF-8');
  }
}

/** Lines count from 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let i = text.indexOf('\n'); i >= 0 && i < offset; i = text.indexOf('\n', i + 1)) line++;
  return line;
}
