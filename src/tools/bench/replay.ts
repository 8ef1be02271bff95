import { inFile, Problems } from '../../config/problems.js';
import { readLocationsFile } from '../../prefill/files/locations-file.js';
import type { ListedLocation } from '../../prefill/location-list.js';
import type { Caller } from './callers.js';

/** The rows of a sheet. Throws a ConfigError with the problems of all rows. */
export async function readListedLocations(file: string): Promise<ListedLocation[]> {
  const problems = new Problems(() => undefined);
  const report = (row: string, cause: string): void => problems.report(`${file}: ${row}`, cause);
  const callers = await inFile(file, () => readLocationsFile(file, report));
  if (problems.any) throw problems.toError();
  return callers;
}

export async function readCallers(file: string): Promise<Caller[]> {
  return (await readListedLocations(file)).map(({ location, service }) => ({ location, service }));
}
