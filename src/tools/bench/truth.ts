import { loadSettings } from '../../config/load.js';
import type { ReadOptions } from '../../coverage/files/read.js';
import type { CoverageRecord } from '../../coverage/records/record.js';
import { CoverageTable } from '../../coverage/table/table.js';
import { readSources } from '../coverage-files.js';

const CONFIGURATION = /\.ya?ml$/i;

/** The records of coverage files and of configurations' `coverage`, in the order given. Throws a ConfigError. */
export async function readTruth(files: readonly string[], options: ReadOptions): Promise<CoverageTable> {
  const plain = files.filter((file) => !CONFIGURATION.test(file));
  const lists = await readSources(plain, options);
  const records: (readonly CoverageRecord[])[] = [];
  for (const file of files) {
    records.push(
      CONFIGURATION.test(file) ? (await loadSettings(file, options)).coverage.records : (lists.shift() ?? []),
    );
  }
  return new CoverageTable(records.flat());
}
