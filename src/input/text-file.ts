/** Reads an operator's file as text, however it was saved. */
import { lstatSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { chooseEncoding, decodeBytes } from './encoding.js';
import { InputError } from './problems.js';

/** Just under the longest string that Node can hold. */
export const MAX_FILE_MB = 500;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'there is no permission to read it',
};

export interface TextFile {
  readonly text: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

/** Turns an error of the file system into an InputError. */
export function refuseUnreadable(error: NodeJS.ErrnoException): never {
  const isLink = error.code === 'ENOENT' && error.path && lstatSync(resolve(error.path), { throwIfNoEntry: false });
  if (isLink || error.code === 'ELOOP') throw new InputError('is a link that leads nowhere; mend or remove it');
  throw new InputError(CAUSES[error.code ?? ''] ?? `cannot be read: ${error.message}`);
}

/** Throws an InputError if the file cannot be read as text. */
export async function readTextFile(path: string): Promise<TextFile> {
  const status = await stat(path).catch(refuseUnreadable);
  if (status.isDirectory()) throw new InputError('is a folder, not a file');
  if (status.size > MAX_FILE_MB * 2 ** 20) throw new InputError(`is over ${MAX_FILE_MB} MB`);
  return { text: decodeText(await readFile(path).catch(refuseUnreadable)), modified: Math.floor(status.mtimeMs) };
}

/**
 * The text without byte-order marks or DOS's end-of-file mark, and with `\n` at the ends of lines. If the bytes do not
 * decode, throws an InputError that ends with `advice`.
 */
export function decodeText(bytes: Buffer, encoding = chooseEncoding(bytes), advice = 'save it as UTF-8'): string {
  let text: string;
  try {
    text = decodeBytes(bytes, encoding, { fatal: true }).replace(/^\ufeff+/, '');
  } catch {
    const lossy = decodeBytes(bytes, encoding);
    const line = lineAt(lossy, lossy.indexOf('\ufffd'));
    throw new InputError(`is not valid ${encoding.toUpperCase()} at line ${line}; ${advice}`);
  }
  if (text.includes('\0')) throw new InputError('is not text in UTF-8, UTF-16 or Windows-1252');
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r+\n|\r/g, '\n');
}

/** Lines count from 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let i = text.indexOf('\n'); i >= 0 && i < offset; i = text.indexOf('\n', i + 1)) line++;
  return line;
}
