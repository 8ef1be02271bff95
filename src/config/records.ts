/** The records of `coverage` or `fallback`. */
import { resolve } from 'node:path';
import type { FileEntry } from '../coverage/files/batch.js';
import { type ReadOptions, readFiles } from '../coverage/files/read.js';
import { makeInlineRecord } from '../coverage/records/make.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { attempt } from '../input/problems.js';
import type { Problems } from './problems.js';
import { entrySchema } from './schema.js';

/** What `readRecords` needs to know of the configuration that is being loaded. */
export interface RecordsContext extends ReadOptions {
  /** Where relative paths start. */
  readonly directory: string;
  /** When the configuration last changed, in milliseconds since 1970. */
  readonly modified: number;
  readonly problems: Problems;
}

/**
 * Skips entries that the schema refuses, which the caller reports, so that one run also finds the problems in files.
 */
export async function readRecords(key: string, entries: unknown, context: RecordsContext): Promise<CoverageRecord[]> {
  const { directory, modified, problems } = context;
  const files: FileEntry[] = [];
  // In the order written, which settles ties: a record, or the number of an entry in `files`.
  const items: (CoverageRecord | number | undefined)[] = [];
  for (const [i, entry] of [entries].flat().entries()) {
    const parsed = entrySchema.safeParse(entry);
    if (!parsed.success) continue;
    const { file, columns, dates, encoding, ...fields } = parsed.data;
    const place = problems.placeOf([key, i]);
    if (file === undefined) {
      if (columns || dates || encoding)
        problems.report(place, 'has no file, so columns, dates and encoding do nothing');
      items.push(attempt(place, problems.report, () => makeInlineRecord(fields, place, modified)));
    } else if (fields.server && fields.uri) {
      problems.report(place, 'has both a server and a uri; only one can be the default for its file');
    } else {
      items.push(files.length);
      files.push({
        file,
        directory: resolve(directory),
        place,
        defaults: fields,
        options: { columns, dates, encoding },
      });
    }
  }
  const lists = await readFiles(files, problems, context);
  return ([] as CoverageRecord[]).concat(
    ...items.map((item) => (typeof item === 'number' ? lists[item] : (item ?? []))),
  );
}
