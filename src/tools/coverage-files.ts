/** Coverage that a tool is given by the names of its files. */
import { Problems } from '../config/problems.js';
import { type ReadOptions, readFiles } from '../coverage/files/read.js';
import type { CoverageRecord } from '../coverage/records/record.js';
import { unitedStates } from './forest/united-states.js';

/** In the place of a file's name: the counties of the demo. */
export const DEMO = 'demo';

export async function demoCounties(): Promise<CoverageRecord[]> {
  return (await unitedStates()).slice(1).flatMap(({ records }) => records);
}

/** The records of each file, folder or pattern. Throws a ConfigError with all their problems. */
export async function readSources(files: readonly string[], options?: ReadOptions): Promise<CoverageRecord[][]> {
  const problems = new Problems(() => undefined);
  const entries = files
    .filter((file) => file !== DEMO)
    .map((file) => ({ file, directory: process.cwd(), place: 'coverage', defaults: {}, options: {} }));
  const lists = await readFiles(entries, problems, options);
  if (problems.any) throw problems.toError();
  const demo = files.includes(DEMO) ? await demoCounties() : [];
  return files.map((file) => (file === DEMO ? demo : (lists.shift() ?? [])));
}
