/** The files of `query --file` and `--pidf`. XML says its own encoding, so they are read as bytes. */
import { createReadStream } from 'node:fs';
import { ConfigError } from '../../../config/problems.js';
import { InputError } from '../../../input/problems.js';
import { refuseUnreadable } from '../../../input/text-file.js';
import { LostError } from '../../../lost/errors.js';
import { readPidf } from '../../../lost/read/pidf.js';
import type { UsedLocation } from '../../../lost/read/place.js';

/** Far more than a server takes in one query. */
const MAX_MB = 32;

/** `-` is standard input. Throws a ConfigError. */
export function readXmlFile(file: string): Promise<Buffer> {
  return naming(file, () => bytesOf(file));
}

export function readPidfFile(file: string): Promise<UsedLocation> {
  return naming(file, async () => readPidf(await bytesOf(file)));
}

async function bytesOf(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
      bytes += chunk.length;
      if (bytes > MAX_MB * 2 ** 20) break;
      chunks.push(chunk);
    }
  } catch (error) {
    refuseUnreadable(error as NodeJS.ErrnoException);
  }
  if (bytes > MAX_MB * 2 ** 20) throw new InputError(`is over ${MAX_MB} MB`);
  return Buffer.concat(chunks);
}

async function naming<T>(file: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof InputError || error instanceof LostError)) throw error;
    throw new ConfigError([`${file === '-' ? 'standard input' : file}: ${error.message}`]);
  }
}
