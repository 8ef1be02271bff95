/** The files that an entry's `file` stands for: itself, those in a folder, or those that match a pattern. */
import { type Dirent, existsSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { attempt, InputError, type ReportProblem } from '../../input/problems.js';
import {
  GEODATABASE_FOLDER,
  isAuxiliary,
  isCoverage,
  isFirstChoice,
  MISSING_SHAPEFILE,
  missingShapefiles,
} from './file-names.js';
import { CATALOG_FILE } from './gdal/databases.js';
import { onDisk } from './packing/folder.js';

export interface ListedFile {
  readonly path: string;
  /** The path is that of a folder, which is read as one file. */
  readonly isGeodatabase: boolean;
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
}

/** Takes errors and warnings. */
export interface ProblemListener {
  readonly report: ReportProblem;
  readonly warn: ReportProblem;
}

const BESIDE_OTHERS = 'is not read, since GeoJSON, Shapefiles, CSV or zip files lie beside it; name it in an entry';

/**
 * In the order of their paths, which is the same on every machine. Throws an InputError if there is none. `except` is
 * the path of the entry's join sheet, which may lie among them.
 */
export function listFiles(file: string, directory: string, listener: ProblemListener, except?: string): ListedFile[] {
  const path = resolve(directory, file);
  const pattern = process.platform === 'win32' ? file.replaceAll('\\', '/') : file;
  if (!existsSync(path) && isDynamicPattern(pattern)) return listMatches(pattern, directory, listener, except);
  const isFolder = onDisk(() => statSync(path)).isDirectory() && !isGeodatabase(path);
  return isFolder ? listFolder(path, listener, except) : [listed(path)];
}

function listFolder(path: string, { warn }: ProblemListener, except?: string): ListedFile[] {
  const all = onDisk(() => readdirSync(path)).sort();
  const names = all.filter((name) => !isAuxiliary(name) && join(path, name) !== except);
  const files = names.filter(names.some(isFirstChoice) ? isFirstChoice : isCoverage);
  if (files.length === 0) {
    throw new InputError(
      GEODATABASE_FOLDER.test(path)
        ? `is a file geodatabase without its ${CATALOG_FILE}; copy the whole folder`
        : 'is a folder without a file in a format that is read, such as GeoPackage, GeoJSON, Shapefile or CSV',
    );
  }
  for (const name of names.filter((other) => !files.includes(other))) {
    const cause = isCoverage(name) ? BESIDE_OTHERS : 'is not read: of a folder, only its own coverage files are';
    warn(join(path, name), cause);
  }
  for (const name of missingShapefiles(all)) warn(join(path, name), MISSING_SHAPEFILE);
  return files.map((name) => listed(join(path, name)));
}

function listMatches(pattern: string, cwd: string, { report, warn }: ProblemListener, except?: string): ListedFile[] {
  // tinyglobby passes over what it cannot read, and a whole state could go missing that way.
  const fs = { readdirSync: ((folder: string) => entriesOf(folder, report)) as unknown as typeof readdirSync };
  const matches = globSync(pattern, { cwd, fs, absolute: true, expandDirectories: false, caseSensitiveMatch: false })
    .filter((match) => !isAuxiliary(basename(match)) && resolve(match) !== except)
    .sort()
    .map((match) => listed(resolve(match)));
  if (matches.length === 0) throw new InputError('no file matches this pattern');
  if (!matches.some(({ path }) => isFirstChoice(path))) return matches;
  for (const { path } of matches.filter((match) => match.isGeodatabase)) warn(path, BESIDE_OTHERS);
  return matches.filter((match) => !match.isGeodatabase);
}

type FolderEntry = Pick<Dirent, 'name' | 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

/**
 * A folder as a pattern is to see it. A geodatabase is one file. A link that leads nowhere is both a file and a folder,
 * so that reading it fails wherever the pattern could have meant it.
 */
function entriesOf(folder: string, report: ReportProblem): FolderEntry[] {
  // A pattern may start with a folder that is not there, and then simply matches nothing.
  if (isAbsent(folder)) return [];
  const entries = attempt(resolve(folder), report, () => onDisk(() => readdirSync(folder, { withFileTypes: true })));
  return (entries ?? []).flatMap((entry): FolderEntry[] => {
    const { name } = entry;
    const path = join(folder, name);
    const file = { name, isFile: () => true, isDirectory: () => false, isSymbolicLink: () => false };
    if (GEODATABASE_FOLDER.test(name) && isGeodatabase(path)) return [file];
    if (!entry.isSymbolicLink() || existsSync(path)) return [entry];
    if (isAuxiliary(name)) return [];
    return isCoverage(name) ? [file] : [file, { ...file, isFile: () => false, isDirectory: () => true }];
  });
}

function isAbsent(path: string): boolean {
  try {
    return !lstatSync(resolve(path), { throwIfNoEntry: false });
  } catch {
    return false;
  }
}

function isGeodatabase(path: string): boolean {
  return existsSync(join(path, CATALOG_FILE));
}

/** A file that is missing or out of reach is listed all the same, so that reading it names it and says why. */
function listed(path: string): ListedFile {
  const inFolder = isGeodatabase(path);
  const parts = inFolder ? onDisk(() => readdirSync(path)).filter((name) => name.endsWith('.gdbtable')) : [''];
  const statuses = parts.flatMap((name) => (existsSync(join(path, name)) ? statSync(join(path, name)) : []));
  return {
    path,
    isGeodatabase: inFolder,
    size: statuses.reduce((sum, { size }) => sum + size, 0),
    modified: Math.floor(Math.max(0, ...statuses.map(({ mtimeMs }) => mtimeMs))),
  };
}
