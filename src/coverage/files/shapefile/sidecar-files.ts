/** Finds the files that make up a Shapefile, in a zip file or in a folder. Their names compare without case. */
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import AdmZip from 'adm-zip';
import { InputError } from '../../../input/problems.js';
import { onDisk } from '../packing/folder.js';
import { checkSize } from '../sizes.js';
import type { Layer } from './shapefile.js';

/** The metadata files that macOS adds to a zip file, under the names of the real files. */
const RESOURCE_FORK = /(?:^|\/)(?:__MACOSX\/|\._)/;

function layerOf(shp: string, names: readonly string[], read: (name: string) => Buffer): Layer {
  return (ending) => {
    const wanted = shp.slice(0, -3) + ending;
    const name = names.includes(wanted) ? wanted : names.find((other) => other.toLowerCase() === wanted.toLowerCase());
    return name === undefined ? undefined : read(name);
  };
}

export function layerAt(path: string): Layer {
  const folder = dirname(path);
  return layerOf(
    basename(path),
    onDisk(() => readdirSync(folder)),
    (name) => {
      checkSize(onDisk(() => statSync(join(folder, name))).size, 'layer');
      return onDisk(() => readFileSync(join(folder, name)));
    },
  );
}

/** The layers of a zip file, each with the name of its `.shp`, sorted by that name. */
export function layersIn(zip: Buffer): [string, Layer][] {
  const entries = new Map(unzipping(() => new AdmZip(zip).getEntries()).map((entry) => [entry.entryName, entry]));
  const names = [...entries.keys()].filter((name) => !RESOURCE_FORK.test(name)).sort();
  const layers = names.filter((name) => /\.shp$/i.test(name));
  if (layers.length === 0) {
    const isWorkbook = names.includes('xl/workbook.xml') || names.includes('content.xml');
    throw new InputError(
      isWorkbook ? 'is a workbook; save its sheet as CSV' : 'holds no Shapefile; unpack other formats',
    );
  }
  const read = (name: string) => {
    const entry = entries.get(name) as AdmZip.IZipEntry;
    checkSize(entry.header.size, 'layer');
    return unzipping(() => entry.getData());
  };
  return layers.map((name) => [name, layerOf(name, names, read)]);
}

function unzipping<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InputError(`cannot be unzipped: ${(error as Error).message.replace('ADM-ZIP: ', '')}`);
  }
}
