import { loadDraft } from '../../../src/config/load.js';
import { configFile } from '../../support/command.js';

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
