/** Reads coverage files in a worker thread, and hands their records and problems over in batches. */
import type { Problem, ReportProblem } from '../../input/problems.js';
import type { Batch, FileEntry, Packed } from './batch.js';
import { filesOfEntry, readEntry } from './read-entry.js';

/** Limits of a batch. The main thread deserializes a batch in one piece, which then takes a millisecond or two. */
const MAX_ITEMS = 500;
const MAX_POINTS = 100_000;

export default async function* readFiles(entries: readonly FileEntry[]): AsyncGenerator<Batch> {
  const listings = entries.map((entry) => {
    const errors: Problem[] = [];
    const warnings: Problem[] = [];
    const listener = { report: into(errors), warn: into(warnings) };
    return { errors, warnings, listener, files: filesOfEntry(entry, listener) };
  });
  const total = listings.flatMap(({ files }) => files).reduce((sum, { size }) => sum + size, 0) || 1;
  let bytesRead = 0;
  let part = 0;

  for (const [entry, { files, listener, errors, warnings }] of listings.entries()) {
    const records: Packed[] = [];
    let points = 0;
    function* flush(file: string): Generator<Batch> {
      points = 0;
      do {
        const take = <T>(items: T[]) => items.splice(0, MAX_ITEMS);
        yield { entry, file, part, records: take(records), errors: take(errors), warnings: take(warnings) };
      } while (errors.length + warnings.length > 0);
    }

    for await (const { file, open } of readEntry(entries[entry], files, listener)) {
      // An empty batch first, so that the main thread can name the file if this thread runs out of memory on it.
      yield* flush(file.path);
      const reached = (ofFile: number) => {
        part = (bytesRead + ofFile * file.size) / total;
      };
      for (const record of await open(reached)) {
        records.push({ ...record, region: record.region?.parts });
        points += record.region?.points ?? 0;
        if (records.length === MAX_ITEMS || points >= MAX_POINTS) yield* flush(file.path);
      }
      reached(1);
      bytesRead += file.size;
      yield* flush(file.path);
    }
    if (errors.length + warnings.length > 0) yield* flush(entries[entry].file);
  }
}

function into(problems: Problem[]): ReportProblem {
  return (place, cause) => problems.push({ place, cause });
}
