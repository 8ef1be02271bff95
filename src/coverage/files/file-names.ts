/** Which files of a folder or a zip file are read, by their names. */
import { posix } from 'node:path';

export const CSV_FILE = /\.(?:csv|tsv|tab)$/i;
export const JSON_FILE = /\.(?:geojson[ls]?|jsonl?|ndjson|topojson)$/i;
export const SHAPEFILE = /\.shp$/i;
export const ZIP_FILE = /\.zip$/i;
export const WORKBOOK_FILE = /\.xls[xm]$/i;
export const GEOPACKAGE_FILE = /\.gpkg$/i;
export const GEODATABASE_FOLDER = /\.gdb$/i;
export const GZIP_FILE = /\.gz$/i;

/** What every release reads from a folder. */
const FIRST_CHOICE = /\.(?:csv|tsv|tab|geojson[ls]?|jsonl?|ndjson|shp|zip)$/i;

/** Hidden files, and the locks, journals and copies of editors. */
const NO_DATA = /^\.|^~\$|~$|^(?:thumbs\.db|desktop\.ini)$|\.gpkg-(?:wal|shm|journal)$/i;
/** The parts of a Shapefile, which are read with its `.shp`, and the indexes and metadata of any layer. */
const SIDECAR = /\.(?:dbf|shx|prj|cpg|sb[nx]|qix|qpj|qmd|csvt|shp\.(?:\w+\.)*xml)$/i;

/** Whether the file is passed over without a word. */
export function isAuxiliary(path: string): boolean {
  return NO_DATA.test(posix.basename(path)) || SIDECAR.test(path);
}

export function isCoverage(name: string): boolean {
  const endings = [FIRST_CHOICE, JSON_FILE, WORKBOOK_FILE, GEOPACKAGE_FILE, GEODATABASE_FOLDER];
  return endings.some((ending) => ending.test(name.replace(GZIP_FILE, '')));
}

/**
 * Beside a file for which this is true, a folder's other formats are not read. They are most often what the file was
 * exported from, and a folder must give the same table in every release.
 */
export function isFirstChoice(name: string): boolean {
  return FIRST_CHOICE.test(name);
}

/** The `.shp` files that are missing from these, although their `.shx` is there. */
export function missingShapefiles(names: readonly string[]): string[] {
  const present = new Set(names.map((name) => name.toLowerCase()));
  return names
    .filter((name) => /\.shx$/i.test(name) && !NO_DATA.test(posix.basename(name)))
    .map((name) => name.replace(/shx$/i, 'shp'))
    .filter((name) => !present.has(name.toLowerCase()));
}

export const MISSING_SHAPEFILE = 'is missing, although the other parts of its Shapefile are there';
