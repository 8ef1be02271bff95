/** From a file to its layers: the one place that knows the formats. It goes by content where a name leaves doubt. */
import { basename, dirname, posix } from 'node:path';
import { InputError } from '../../input/problems.js';
import { decodeCoverageFile } from './encodings.js';
import {
  CSV_FILE,
  GEOPACKAGE_FILE,
  GZIP_FILE,
  isAuxiliary,
  isCoverage,
  JSON_FILE,
  MISSING_SHAPEFILE,
  missingShapefiles,
  SHAPEFILE,
  WORKBOOK_FILE,
  ZIP_FILE,
} from './file-names.js';
import { checkNotForeign } from './foreign-formats.js';
import { CATALOG_FILE, checkNoJournal, isSqlite, openGeodatabase, openGeoPackage } from './gdal/databases.js';
import { openJson } from './json/json.js';
import { looksLikeJson } from './json/scanner.js';
import { brokenLayer, type Layer, layerNameOf } from './layer.js';
import type { ListedFile } from './listing.js';
import { type Folder, folderAt, subfolderOf } from './packing/folder.js';
import { gunzip, isGzip } from './packing/gzip.js';
import { isZip, unzip } from './packing/zip.js';
import { openShapefile } from './shapefile/shapefile.js';
import { openCsv, openWorkbook } from './sheets/layers.js';
import { isWorkbook } from './sheets/workbook.js';
import { checkSize, type SizeClass } from './sizes.js';
import type { Source } from './source.js';

/** A gzip file in a zip file in a zip file, say. An archive can be made to contain itself. */
const MAX_PACKINGS = 3;

/** How deep in archives a file lies, and how much has been unpacked of the file on the disk that holds it. */
interface Packing {
  readonly depth: number;
  readonly unpacked: { bytes: number };
}

/** Throws an InputError if the file cannot be opened. */
export function openFile({ path, isGeodatabase }: ListedFile, source: Source): Promise<Layer[]> {
  if (isGeodatabase) return openGeodatabase(folderAt(path), source.options);
  return openIn(folderAt(dirname(path)), basename(path), source, { depth: 0, unpacked: { bytes: 0 } });
}

async function openIn(folder: Folder, name: string, source: Source, packing: Packing): Promise<Layer[]> {
  if (SHAPEFILE.test(name)) return [openShapefile(folder, name, source.options)];
  checkNotForeign(name);
  if (GEOPACKAGE_FILE.test(name)) checkNoJournal(folder, name);
  return openBytes(folder.read(name, sizeClassOf(name)), name, source, packing);
}

async function openBytes(bytes: Buffer, name: string, source: Source, packing: Packing): Promise<Layer[]> {
  if (bytes.length === 0) throw new InputError('is empty');
  if (packing.depth > MAX_PACKINGS) throw new InputError(`is packed more than ${MAX_PACKINGS} times; unpack it`);
  const deeper = { ...packing, depth: packing.depth + 1 };
  if (isGzip(bytes)) {
    const plainName = name.replace(GZIP_FILE, '');
    const plain = gunzip(bytes, sizeClassOf(plainName));
    countUnpacked(plain.length, packing);
    return openBytes(plain, plainName, source, deeper);
  }
  checkNotForeign(name, bytes);
  if (isSqlite(bytes)) return openGeoPackage(bytes, source.options);
  if (GEOPACKAGE_FILE.test(name)) throw new InputError('is no GeoPackage, whatever its name; export it again');
  if (isZip(bytes) || ZIP_FILE.test(name)) {
    const zip = unzip(bytes, source.options.encoding);
    return isWorkbook(zip) ? openWorkbook(bytes, zip, source.options) : openZip(zip, source, deeper);
  }
  const text = decodeCoverageFile(bytes, source);
  if (text.trim() === '') throw new InputError('is empty');
  if (JSON_FILE.test(name) || (!CSV_FILE.test(name) && looksLikeJson(text))) return openJson(text, layerNameOf(name));
  checkSize(bytes.length, 'sheet', packing.depth > 0 ? 'unpacked' : undefined);
  return [openCsv(text, layerNameOf(name), source.options)];
}

async function openZip(zip: Folder, source: Source, packing: Packing): Promise<Layer[]> {
  const members = membersOf(zip, source);
  const layers: Layer[] = [];
  for (const member of members) {
    const isFolder = member === '' || member.endsWith('/');
    const name = member.replace(/\/$/, '');
    const path = name ? [name] : [];
    try {
      // A Shapefile is unpacked only while it is read. All else is held at once.
      if (!isFolder && !SHAPEFILE.test(name)) countUnpacked(zip.sizeOf(name), packing);
      const inner = isFolder
        ? await openGeodatabase(subfolderOf(zip, member), source.options, (bytes) => countUnpacked(bytes, packing))
        : await openIn(zip, name, { ...source, name: `${source.name}: ${name}` }, packing);
      layers.push(...inner.map((layer) => ({ ...layer, path: [...path, ...layer.path] })));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      layers.push(brokenLayer(layerNameOf(name), path, error.message));
    }
  }
  return layers;
}

/** What is read of a zip file, with a warning for the rest. A geodatabase is named by its folder, with its `/`. */
function membersOf(zip: Folder, { name: place, options, warn }: Source): string[] {
  const databases = zip
    .names()
    .flatMap((name) =>
      posix.basename(name).toLowerCase() === CATALOG_FILE ? name.slice(0, -CATALOG_FILE.length) : [],
    );
  const files = zip.names().filter((name) => !isAuxiliary(name) && !databases.includes(name.replace(/[^/]*$/, '')));
  const readable = [...databases, ...files.filter(isCoverage)].sort();
  // Beside Shapefiles, other formats are read only if `layer` asks: a zip file must give the same table in every release.
  const shapefiles = readable.filter((name) => SHAPEFILE.test(name));
  const members = shapefiles.length > 0 && !options.layer ? shapefiles : readable;
  const missing = missingShapefiles(zip.names());
  if (members.length === 0) {
    if (files.includes('content.xml')) throw new InputError('is an OpenDocument workbook; save it as .xlsx or CSV');
    if (missing.length > 0) throw new InputError(`${missing[0]} ${MISSING_SHAPEFILE}`);
    for (const name of files) checkNotForeign(name, undefined, `holds ${name}, which is`);
    throw new InputError('holds no file in a format that is read, such as GeoPackage, GeoJSON, Shapefile or CSV');
  }
  if (options.layer) return members;
  for (const name of missing) warn(`${place}: ${name}`, MISSING_SHAPEFILE);
  const chosen = new Set(members);
  for (const name of [...databases, ...files].filter((other) => !chosen.has(other))) {
    const why = readable.includes(name) ? 'since Shapefiles lie beside it' : 'since its format is not';
    warn(`${place}: ${name}`, `is not read, ${why}; the entry's "layer" can name what is to be read`);
  }
  return members;
}

function sizeClassOf(name: string): SizeClass {
  return CSV_FILE.test(name) || WORKBOOK_FILE.test(name) ? 'sheet' : 'layer';
}

function countUnpacked(bytes: number, { unpacked }: Packing): void {
  checkSize(unpacked.bytes + bytes, 'layer', 'unpacked');
  unpacked.bytes += bytes;
}
