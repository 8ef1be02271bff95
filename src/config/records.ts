/** The records of `coverage` or `fallback`. */
import { resolve } from 'node:path';
import { readCoverageFile } from '../coverage/files.js';
import { makeInlineRecord } from '../coverage/make-record.js';
import { attempt } from '../coverage/problems.js';
import type { CoverageRecord } from '../coverage/record.js';
import type { Problems } from './problems.js';
import { entrySchema } from './schema.js';

/** One reading of a configuration. */
export interface Reading {
  /** Where relative paths start. */
  readonly directory: string;
  /** When the configuration last changed, in milliseconds since 1970. */
  readonly modified: number;
  readonly problems: Problems;
}

/** Takes the entries unchecked and passes over bad ones, so that a mistake elsewhere does not hide those in files. */
export async function readRecords(key: string, entries: unknown, reading: Reading): Promise<CoverageRecord[]> {
  const { directory, modified, problems } = reading;
  const lists: (CoverageRecord[] | undefined)[] = [];
  for (const [i, entry] of [entries].flat().entries()) {
    const parsed = entrySchema.safeParse(entry);
    if (!parsed.success) continue;
    const { file, ...fields } = parsed.data;
    const place = problems.placeOf([key, i]);
    if (file === undefined) {
      lists.push(attempt(place, problems.report, () => [makeInlineRecord(fields, place, modified)]));
    } else if (fields.server && fields.uri) {
      problems.report(place, 'has both a server and a uri; only one can be the default for its file');
    } else {
      const path = resolve(directory, file);
      lists.push(await problems.reading([key, i], path, () => readCoverageFile(path, fields, problems.report)));
    }
  }
  return lists.flatMap((records) => records ?? []);
}
