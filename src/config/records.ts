/** The records of `coverage` or `fallback`. */
import { resolve } from 'node:path';
import type { FileEntry } from '../coverage/files/batch.js';
import { namesInBraces, STRAY_BRACES } from '../coverage/files/columns/templates.js';
import { type ReadOptions, readFiles } from '../coverage/files/read.js';
import { doubtsAbout } from '../coverage/records/doubts.js';
import { FIELDS, type Fields } from '../coverage/records/fields.js';
import { makeInlineRecord } from '../coverage/records/make.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { attempt, InputError } from '../input/problems.js';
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
  const { directory, problems } = context;
  const files: FileEntry[] = [];
  // In the order written, which settles ties: a record, or the number of an entry in `files`.
  const items: (CoverageRecord | number | undefined)[] = [];
  for (const [i, entry] of [entries].flat().entries()) {
    const parsed = entrySchema.safeParse(entry);
    if (!parsed.success) continue;
    const { file, layer, join, columns, dates, encoding, ...fields } = parsed.data;
    const options = { layer, join, columns, dates, encoding };
    const place = problems.placeOf([key, i]);
    if (file === undefined) {
      const given = Object.entries(options).flatMap(([option, value]) => (value ? option : []));
      if (given.length > 0) problems.report(place, `has no file, so ${given.join(' and ')} would do nothing`);
      items.push(attempt(place, problems.report, () => inlineRecord(fields, place, context)));
    } else if (fields.server && fields.uri) {
      problems.report(place, 'has both a server and a uri; only one can be the default for its file');
    } else {
      items.push(files.length);
      files.push({ file, directory: resolve(directory), place, defaults: fields, options });
    }
  }
  const lists = await readFiles(files, problems, context);
  return ([] as CoverageRecord[]).concat(
    ...items.map((item) => (typeof item === 'number' ? lists[item] : (item ?? []))),
  );
}

function inlineRecord(fields: Fields, place: string, { modified, problems }: RecordsContext): CoverageRecord {
  // The schema lets anything with braces pass, for a file's columns to fill in.
  const [issue] = [FIELDS.uri.safeParse(fields.uri), FIELDS.server.safeParse(fields.server)].flatMap(
    ({ error }) => error?.issues ?? [],
  );
  if (issue) throw new InputError(`${issue.message}; braces stand for a column only in an entry with a file`);
  for (const name of namesInBraces(fields.uri, fields.name, fields.id)) {
    problems.warn(place, `has no file, so {${name}} ${STRAY_BRACES}`);
  }
  for (const doubt of doubtsAbout(fields)) problems.warn(place, doubt);
  return makeInlineRecord(fields, place, modified);
}
