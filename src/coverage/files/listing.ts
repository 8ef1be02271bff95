/** The files that an entry's `file` stands for: itself, those in a folder, or those that match a pattern. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { InputError, type ReportProblem } from '../../input/problems.js';
import { isCoverage } from './formats.js';
import { onDisk } from './packing/folder.js';

/** Hidden files, the locks and copies of editors, and the parts of a Shapefile, which are read with its `.shp`. */
const SKIPPED_FILE =
  /^\.|^~\$|~$|^(?:thumbs\.db|desktop\.ini)$|\.(?:dbf|shx|prj|cpg|sb[nx]|qix|qpj|qmd|csvt|shp\.xml)$/i;

export interface ListedFile {
  readonly path: string;
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

/** In the order of their paths, which is the same on every machine. Throws an InputError if there is none. */
export function listFiles(file: string, directory: string, warn: ReportProblem): ListedFile[] {
  const path = resolve(directory, file);
  const pattern = process.platform === 'win32' ? file.replaceAll('\\', '/') : file;
  if (!existsSync(path) && isDynamicPattern(pattern)) {
    const options = { cwd: directory, absolute: true, expandDirectories: false, caseSensitiveMatch: false };
    const matches = globSync(pattern, options).filter((match) => !SKIPPED_FILE.test(basename(match)));
    if (matches.length === 0) throw new InputError('no file matches this pattern');
    return matches.sort().map((match) => listed(resolve(match)));
  }
  if (!onDisk(() => statSync(path)).isDirectory()) return [listed(path)];

  const names = onDisk(() => readdirSync(path)).filter((name) => !SKIPPED_FILE.test(name));
  const files = names.filter(isCoverage).sort();
  if (files.length === 0) throw new InputError('is a folder without a GeoJSON file, a Shapefile or a CSV file');
  for (const name of names.filter((other) => !isCoverage(other))) {
    warn(join(path, name), 'is not read: of a folder, only its own GeoJSON files, Shapefiles and CSV files are');
  }
  return files.map((name) => listed(join(path, name)));
}

/** A file that is missing or out of reach is listed all the same, so that reading it names it and says why. */
function listed(path: string): ListedFile {
  const status = existsSync(path) ? statSync(path) : undefined;
  return { path, size: status?.size ?? 0, modified: Math.floor(status?.mtimeMs ?? 0) };
}
