/** The records of one entry of the configuration, from all its files. */
import { basename, resolve } from 'node:path';
import { attempt, InputError, type ReportProblem, show } from '../../input/problems.js';
import type { CoverageRecord } from '../records/record.js';
import type { FileEntry } from './batch.js';
import { IGNORE } from './columns/columns.js';
import { readJoin } from './columns/join.js';
import { CSV_FILE, GZIP_FILE, SHAPEFILE } from './file-names.js';
import { openFile } from './formats.js';
import { closeDatasets } from './gdal/gdal.js';
import { layerNameOf } from './layer.js';
import { type ListedFile, listFiles, type ProblemListener } from './listing.js';
import { isLayerName, noSuchLayer, readLayers } from './read-layers.js';
import type { Join, Source } from './source.js';

/** A file's turn. Take all its records before the next. `reached` gets the progress within the file. */
export interface FileReading {
  readonly file: ListedFile;
  open(reached: Source['reached']): Promise<Iterable<CoverageRecord>>;
}

export function filesOfEntry({ file, directory, place, options }: FileEntry, listener: ProblemListener): ListedFile[] {
  const joined = options.join && resolve(directory, options.join.file);
  const where = `${place}: ${resolve(directory, file)}`;
  return attempt(where, listener.report, () => listFiles(file, directory, listener, joined)) ?? [];
}

/** Every problem is reported, and none thrown. */
export async function* readEntry(
  entry: FileEntry,
  files: readonly ListedFile[],
  listener: ProblemListener,
): AsyncGenerator<FileReading> {
  const { defaults, options, place, directory } = entry;
  const missingColumns = new Map(options.columns);
  let [hasRecords, hasErrors] = [false, false];
  const sourceFor = (path: string): Source => ({
    name: path,
    modified: 0,
    defaults,
    options,
    report(where, cause) {
      hasErrors = true;
      listener.report(where === path ? `${place}: ${path}` : where, cause);
    },
    warn: onceEach(listener.warn),
    found: (spelling) => void missingColumns.delete(spelling),
    reached() {},
  });

  let join: Join | undefined;
  if (options.join) {
    const { file, on } = options.join;
    const sheet = sourceFor(resolve(directory, file));
    join = await reporting(sheet, () => readJoin(on, sheet));
    if (!join) return;
  }

  function* recordsOf(read: () => Iterable<CoverageRecord>, source: Source): Generator<CoverageRecord> {
    try {
      for (const record of read()) {
        hasRecords = true;
        yield record;
      }
    } catch (error) {
      reportInputError(error, source);
    }
  }

  for (const { file, layer } of withLayers(entry, files, listener)) {
    const modified = Math.max(file.modified, join?.modified ?? 0);
    yield {
      file,
      async open(reached) {
        const source = { ...sourceFor(file.path), options: { ...options, layer }, modified, join, reached };
        const layers = await reporting(source, () => openFile(file, source));
        return layers ? recordsOf(() => readLayers(layers, source), source) : [];
      },
    };
    closeDatasets();
  }
  if (!hasRecords) return;
  if (!hasErrors) join?.warnOfUnusedRows();
  // A typo in `columns`, or a column that a new export renamed, would make every record cover more than it should.
  for (const [column, key] of missingColumns) {
    if (key === IGNORE) continue;
    listener.report(place, `"columns" reads ${key} from ${show(column)}, but ${entry.file} has no such column`);
  }
}

/**
 * Each file with the `layer` to take from it. A folder of files that are one layer each is an unpacked delivery, and
 * `layer` picks among the files. Otherwise every file must have every layer, or a state would go missing.
 */
function withLayers(
  { file, place, options: { layer } }: FileEntry,
  files: readonly ListedFile[],
  listener: ProblemListener,
) {
  const isOneLayer = ({ path }: ListedFile) =>
    [SHAPEFILE, CSV_FILE, /\.geojson[ls]?$/i].some((ending) => ending.test(path.replace(GZIP_FILE, '')));
  if (!layer || files.length < 2 || !files.every(isOneLayer)) return files.map((one) => ({ file: one, layer }));
  const nameOf = ({ path }: ListedFile) => layerNameOf(basename(path).replace(GZIP_FILE, ''));
  const isNamed = (name: string, one: ListedFile) =>
    isLayerName(name, { name: nameOf(one), path: [basename(one.path)] });
  for (const name of layer.filter((wanted) => !files.some((one) => isNamed(wanted, one)))) {
    listener.report(`${place}: ${file}`, noSuchLayer(name, [...new Set(files.map(nameOf))]));
  }
  return files
    .filter((one) => layer.some((name) => isNamed(name, one)))
    .map((one) => ({ file: one, layer: undefined }));
}

async function reporting<T>(source: Source, read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    return reportInputError(error, source);
  }
}

function reportInputError(error: unknown, { name, report }: Source): undefined {
  if (!(error instanceof InputError)) throw error;
  report(name, error.message);
}

/** Drops repeats, since a warning about a whole file comes up again at each of its rows. */
function onceEach(warn: ReportProblem): Source['warn'] {
  const said = new Set<string>();
  return (place, cause, topic = place + cause) => {
    if (!said.has(topic)) warn(place, cause);
    said.add(topic);
  };
}
