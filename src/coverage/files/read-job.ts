/** Reads coverage files, in a worker thread. */
import { resolve } from 'node:path';
import { attempt, type Problem, type ReportProblem, show } from '../../input/problems.js';
import type { Batch, FileEntry, Packed } from './batch.js';
import { readCoverageFile } from './formats.js';
import { listFiles } from './listing.js';
import { IGNORE } from './options.js';

/** Limits of a batch. The main thread deserializes a batch in one piece, which then takes a millisecond or two. */
const MAX_ITEMS = 500;
const MAX_POINTS = 100_000;

export default function* readFiles(entries: readonly FileEntry[]): Generator<Batch> {
  const listings = entries.map(({ file, directory, place }) => {
    const found = { errors: [] as Problem[], warnings: [] as Problem[] };
    const files = attempt(`${place}: ${resolve(directory, file)}`, into(found.errors), () =>
      listFiles(file, directory, into(found.warnings)),
    );
    return { ...found, files: files ?? [] };
  });
  const total = listings.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0) || 1;
  let bytesRead = 0;
  let part = 0;

  for (const [entry, { files, errors, warnings }] of listings.entries()) {
    const records: Packed[] = [];
    let points = 0;
    function* flush(file: string): Generator<Batch> {
      points = 0;
      do {
        const take = <T>(items: T[]) => items.splice(0, MAX_ITEMS);
        yield { entry, file, part, records: take(records), errors: take(errors), warnings: take(warnings) };
      } while (errors.length + warnings.length > 0);
    }

    const { defaults, options, place, file } = entries[entry];
    const missingColumns = new Map(options.columns);
    const found = (spelling: string) => void missingColumns.delete(spelling);
    let hasRecords = false;
    for (const { path, size, modified } of files) {
      // An empty batch first, so that the main thread can name the file if this thread runs out of memory on it.
      yield* flush(path);
      const report: ReportProblem = (where, cause) =>
        errors.push({ place: where === path ? `${place}: ${path}` : where, cause });
      const reached = (ofFile: number) => {
        part = (bytesRead + ofFile * size) / total;
      };
      const source = {
        name: path,
        modified,
        defaults,
        options,
        report,
        warn: onceEach(into(warnings)),
        found,
        reached,
      };
      for (const record of readCoverageFile(source, size)) {
        records.push({ ...record, region: record.region?.parts });
        hasRecords = true;
        points += record.region?.points ?? 0;
        if (records.length === MAX_ITEMS || points >= MAX_POINTS) yield* flush(path);
      }
      reached(1);
      bytesRead += size;
      yield* flush(path);
    }
    // A typo in `columns`, or a column that a new export renamed, would make every record cover more than it should.
    for (const [column, key] of hasRecords ? missingColumns : []) {
      if (key !== IGNORE)
        errors.push({ place, cause: `"columns" reads ${key} from ${show(column)}, but ${file} has no such column` });
    }
    if (errors.length + warnings.length > 0) yield* flush(file);
  }
}

function into(problems: Problem[]): ReportProblem {
  return (place, cause) => problems.push({ place, cause });
}

/** Drops repeats, since a warning about a whole file comes up again at each of its rows. */
function onceEach(report: ReportProblem): ReportProblem {
  const said = new Set<string>();
  return (place, cause) => {
    if (!said.has(place + cause)) report(place, cause);
    said.add(place + cause);
  };
}
