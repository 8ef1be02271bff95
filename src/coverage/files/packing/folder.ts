/** Files by their names, whether they lie on the disk or are packed. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { refuseUnreadable } from '../../../input/text-file.js';
import { checkSize, type SizeClass } from '../sizes.js';

/** Its methods throw an InputError for a file that cannot be had. */
export interface Folder {
  /** In a zip file, these are paths with `/`. */
  names(): readonly string[];
  /** In bytes, unpacked. */
  sizeOf(name: string): number;
  /** Refuses a file that is too large for its class, before reading it. */
  read(name: string, sizeClass: SizeClass): Buffer;
}

export function folderAt(path: string): Folder {
  const sizeOf = (name: string) => onDisk(() => statSync(join(path, name))).size;
  return {
    names: () => onDisk(() => readdirSync(path)),
    sizeOf,
    read(name, sizeClass) {
      checkSize(sizeOf(name), sizeClass);
      return onDisk(() => readFileSync(join(path, name)));
    },
  };
}

/** The part of a zip file under `prefix`, which is empty or ends with `/`. */
export function subfolderOf(folder: Folder, prefix: string): Folder {
  return {
    names: () => folder.names().flatMap((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : [])),
    sizeOf: (name) => folder.sizeOf(prefix + name),
    read: (name, sizeClass) => folder.read(prefix + name, sizeClass),
  };
}

/** Runs `read`, and turns an error of the file system into an InputError. */
export function onDisk<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    return refuseUnreadable(error as NodeJS.ErrnoException);
  }
}
