/** Reads prefill's files in a worker thread, and hands their content and problems over in batches. */
import { createHash } from 'node:crypto';
import { attempt, InputError, type ReportProblem } from '../../input/problems.js';
import type { Location, Polygon } from '../../location/location.js';
import { LostError } from '../../lost/errors.js';
import type { FindService } from '../../lost/messages.js';
import { readQuery } from '../../lost/reader.js';
import { write } from '../../lost/writer.js';
import type { ListedLocation } from '../location-list.js';
import { queryAbout } from '../pass.js';
import { readLocationsFile } from './locations-file.js';
import { readRegionFile } from './region-file.js';

/** The main thread deserializes a batch in one piece. */
const BATCH_ITEMS = 200;

export interface PrefillFile {
  readonly source: 'locations' | 'region';
  readonly path: string;
}

export interface PrefillBatch {
  readonly problems?: readonly string[];
  readonly rows?: readonly ListedLocation[];
  readonly polygons?: readonly Polygon[];
  /** Of what the file holds. It comes last. */
  readonly digest?: string;
}

export default async function* readPrefillFile({ source, path }: PrefillFile): AsyncGenerator<PrefillBatch> {
  const hash = createHash('sha256');
  const problems: string[] = [];
  try {
    if (source === 'locations') {
      const report: ReportProblem = (place, cause) => problems.push(`${place}: ${cause}`);
      const all = (await readLocationsFile(path, report)).flatMap(
        (listed) =>
          attempt(`row ${listed.row}`, report, () => ({ ...listed, location: asSent(listed.location) })) ?? [],
      );
      for (const rows of batchesOf(all)) {
        hash.update(JSON.stringify(rows));
        yield { rows };
      }
    } else {
      for (const polygons of batchesOf(await readRegionFile(path))) {
        for (const { rings } of polygons) for (const ring of rings) hash.update(Float64Array.from(ring));
        yield { polygons };
      }
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    problems.push(error.message);
  }
  for (const some of batchesOf(problems)) yield { problems: some };
  yield { digest: hash.digest('hex') };
}

/** The location as the resolver reads it from a caller, so that both ask one question and pass the same checks. */
function asSent(location: Location): Location {
  try {
    return (readQuery(write(queryAbout(location, 'urn:service:sos', 'reference'))) as FindService).location;
  } catch (error) {
    throw error instanceof LostError ? new InputError(error.message) : error;
  }
}

function* batchesOf<T>(items: readonly T[]): Generator<T[]> {
  for (let i = 0; i < items.length; i += BATCH_ITEMS) yield items.slice(i, i + BATCH_ITEMS);
}
