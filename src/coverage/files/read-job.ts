/** Reads coverage files, in a worker thread. */
import { resolve } from 'node:path';
import { attempt, type Problem, type ReportProblem, show } from '../../input/problems.js';
import type { Batch, FileEntry, Packed } from './batch.js';
import { readCoverageFile } from './formats.js';
import { listFiles } from './listing.js';
import { IGNORE } from './options.js';

/** The main thread takes in a batch in one piece. Each of these is a millisecond or two of that. */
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
  let before = 0;
  let part = 0;

  for (const [entry, { files, errors, warnings }] of listings.entries()) {
    const records: Packed[] = [];
    let points = 0;
    function* flush(file: string): Generator<Batch> {
      points = 0;
      do {
        const some = <T>(items: T[]) => items.splice(0, MAX_ITEMS);
        yield { entry, file, part, records: some(records), errors: some(errors), warnings: some(warnings) };
      } while (errors.length + warnings.length > 0);
    }

    const { defaults, options, place, file } = entries[entry];
    const unfound = new Map(options.columns);
    const found = (spelling: string) => void unfound.delete(spelling);
    let isRead = false;
    for (const { path, size, modified } of files) {
      // Said first, so that the file is known by name if it ends the thread.
      yield* flush(path);
      const report: ReportProblem = (where, cause) =>
        errors.push({ place: where === path ? `${place}: ${path}` : where, cause });
      const reached = (own: number) => {
        part = (before + own * size) / total;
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
        isRead = true;
        points += record.region?.points ?? 0;
        if (records.length === MAX_ITEMS || points >= MAX_POINTS) yield* flush(path);
      }
      reached(1);
      before += size;
      yield* flush(path);
    }
    // A slip here, or a column that a new export renamed, would leave every record wider than it is meant to be.
    for (const [column, key] of isRead ? unfound : []) {
      if (key !== IGNORE)
        errors.push({ place, cause: `"columns" reads ${key} from ${show(column)}, but ${file} has no such column` });
    }
    if (errors.length + warnings.length > 0) yield* flush(file);
  }
}

function into(problems: Problem[]): ReportProblem {
  return (place, cause) => problems.push({ place, cause });
}

/** What is true of a file is noticed at each of its rows. */
function onceEach(report: ReportProblem): ReportProblem {
  const said = new Set<string>();
  return (place, cause) => {
    if (!said.has(place + cause)) report(place, cause);
    said.add(place + cause);
  };
}
