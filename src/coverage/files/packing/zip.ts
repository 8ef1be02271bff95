/** A zip file as a folder. A file in it is unpacked only when it is read. */
import { isUtf8 } from 'node:buffer';
import AdmZip from 'adm-zip';
import { decodeBytes, isDosEncoding } from '../../../input/encoding.js';
import { InputError } from '../../../input/problems.js';
import { checkSize } from '../sizes.js';
import type { Folder } from './folder.js';

/** The metadata files that macOS adds to a zip file, under the names of the real files. */
const RESOURCE_FORK = /(?:^|\/)(?:__MACOSX\/|\._)/;
/** What the zip format takes a name to be in. Windows uses the DOS code page of its own language, and does not say. */
const DEFAULT_NAME_ENCODING = 'cp437';

export function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04';
}

/** `encoding` is the entry's. It counts for names only if it is a DOS code page. */
export function unzip(bytes: Buffer, encoding?: string): Folder {
  const legacy = encoding && isDosEncoding(encoding) ? encoding : DEFAULT_NAME_ENCODING;
  const decoder = {
    encode: (name: string) => Buffer.from(name),
    decode(raw: Uint8Array) {
      return decodeBytes(Buffer.from(raw), isUtf8(raw) ? 'utf-8' : legacy).replaceAll('\\', '/');
    },
  };
  const entries = new Map(
    unzipping(() => new AdmZip(bytes, { decoder }).getEntries())
      .filter(({ entryName }) => !entryName.endsWith('/') && !RESOURCE_FORK.test(entryName))
      .map((entry) => [entry.entryName, entry]),
  );
  const names = [...entries.keys()].sort();
  const entryOf = (name: string) => entries.get(name) as AdmZip.IZipEntry;
  return {
    names: () => names,
    sizeOf: (name) => entryOf(name).header.size,
    read(name, sizeClass) {
      const entry = entryOf(name);
      if (entry.header.flags & 1) throw new InputError('is locked by a password; unpack it, and name its files');
      checkSize(entry.header.size, sizeClass, 'unpacked');
      return unzipping(() => entry.getData());
    },
  };
}

function unzipping<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InputError(`cannot be unzipped: ${(error as Error).message.replace('ADM-ZIP: ', '')}`);
  }
}
