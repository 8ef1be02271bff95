import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadDraft } from '../../../src/config/load.js';
import { entrySchema } from '../../../src/config/schema.js';
import readFiles from '../../../src/coverage/files/read-job.js';
import { Region } from '../../../src/location/region/region.js';
import { configFile } from '../../support/command.js';
import { folderWith } from '../../support/folder.js';
import { point } from '../places.js';

/** Reads the files by these entries. Problems come as lines, without the folder or the place in the configuration. */
export async function read(files, ...entries) {
  const coverage = entries.length > 0 ? entries : Object.keys(files).map((file) => ({ file }));
  const draft = await loadDraft(configFile({ name: 'guide.example', coverage }, files));
  const lines = (problems) =>
    problems.map(({ place, cause }) =>
      `${place}: ${cause}`.replaceAll(/\S*lost-resolver-\w+./g, '').replace(/^resolver.yaml:1: coverage\[\d+\]: /, ''),
    );
  return { records: draft.coverage, errors: lines(draft.problems.errors), warnings: lines(draft.problems.warnings) };
}

/** For a reader that is called in this thread. What it finds is gathered in `errors` and `warnings`. */
export function gather(reader, options = {}, defaults = {}) {
  const errors = [];
  const warnings = [];
  const into = (lines) => (place, cause) => lines.push(`${place}: ${cause}`);
  const source = {
    name: 'f',
    modified: 0,
    defaults,
    options,
    report: into(errors),
    warn: into(warnings),
    reached() {},
  };
  const records = [];
  try {
    for (const record of reader(source)) records.push(record);
  } catch (error) {
    errors.push(error.message);
  }
  return { records, errors, warnings };
}

/** A folder with these files, whose names may be paths. */
export function treeWith(files) {
  const folder = folderWith();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** As `read` for one entry, but in this thread, which is quicker. `files` may be a folder that has them already. */
export async function load(files, entry = {}) {
  const directory = typeof files === 'string' ? files : treeWith(files);
  const { file, layer, join, columns, dates, encoding, ...defaults } = entrySchema.parse({
    file: Object.keys(files)[0],
    ...entry,
  });
  const options = { layer, join, columns, dates, encoding };
  const found = { records: [], errors: [], warnings: [] };
  const line = ({ place, cause }) => `${place}: ${cause}`.replaceAll(`${directory}/`, '').replace(/^entry: /, '');
  for await (const { records, errors, warnings } of readFiles([
    { file, directory, place: 'entry', defaults, options },
  ])) {
    found.records.push(...records.map((record) => ({ ...record, region: record.region && new Region(record.region) })));
    found.errors.push(...errors.map(line));
    found.warnings.push(...warnings.map(line));
  }
  const destinationOf = (record) => String(record.uris ?? record.servers);
  return {
    ...found,
    destinations: found.records.map(destinationOf),
    /** The destinations of the records that cover a place. */
    at: (lat, lon) => found.records.filter(({ region }) => region.covers(point(lat, lon))).map(destinationOf),
  };
}
