/** `cache.prefill`: its keys, and the reading of its files. */
import { resolve } from 'node:path';
import type { z } from 'zod';
import { closedObject } from '../input/objects.js';
import { listOf, scalar, serviceUrn } from '../input/values.js';
import { isUnder } from '../lost/services.js';
import type { PrefillBatch, PrefillFile } from '../prefill/files/read-job.js';
import { type ListedLocation, rowsByService } from '../prefill/location-list.js';
import type { PrefillPlan } from '../prefill/prefill.js';
import { TargetArea } from '../prefill/region/target-area.js';
import { systemClock } from '../runtime/clock.js';
import { digest } from '../runtime/digest.js';
import { inSlices, nextSlice } from '../runtime/slices.js';
import type { Steps } from '../runtime/steps.js';
import { runJob } from '../runtime/worker.js';
import type { Problems } from './problems.js';
import { duration, path } from './values.js';

const KEY = ['cache', 'prefill'];
const MAX_RATE = 10_000;
/** Each service is a label of the metrics. */
const MAX_SERVICES = 64;
/** As for the largest coverage file. */
const HEAP_MEGABYTES = 3072;

const rate = scalar(`a number from 0.01 to ${MAX_RATE}`, (text) =>
  /^[\d.]+$/.test(text) && Number(text) >= 0.01 && Number(text) <= MAX_RATE ? Number(text) : undefined,
).meta({ pattern: '[0-9.]+' });

export const prefillSchema = closedObject({
  locations: path.optional().describe('A sheet of the cell sectors and addresses that callers will come with.'),
  region: path.optional().describe('A GeoJSON file of the ground that callers will be on.'),
  services: listOf(serviceUrn, { filled: true })
    .prefault(['urn:service:sos'])
    .describe('What to ask for, unless a row names its own service.'),
  every: duration('100ms', '24d')
    .prefault('12h')
    .describe('From the start of one round to the next. Half of the default `maxTtl`, so that answers stay fresh.'),
  rate: rate.prefault(5).describe('The most queries upstream in a second. Answers that are still fresh do not count.'),
}).refine(({ locations, region }) => (locations ?? region) !== undefined, {
  error: 'needs locations or a region, or both',
});

/** What reading the files needs to know of the configuration. */
interface PrefillKeys {
  readonly recursion: boolean;
  readonly coverage: unknown;
  readonly cache: { readonly prefill?: z.output<typeof prefillSchema>; readonly areaServices: readonly string[] };
}

interface FileContent {
  readonly rows: ListedLocation[];
  readonly target: TargetArea;
  digest?: string;
}

export async function readPrefill(
  { recursion, coverage, cache: { prefill, areaServices } }: PrefillKeys,
  context: { readonly directory: string; readonly problems: Problems; readonly signal?: AbortSignal },
): Promise<PrefillPlan | undefined> {
  if (!prefill) return undefined;
  const { directory, problems, signal } = context;
  if (!recursion) problems.at(KEY, 'needs recursion, since a guide that only redirects has nothing to cache');
  const read = (source: PrefillFile['source']): Promise<FileContent> | undefined => {
    const file = prefill[source];
    return file === undefined ? undefined : readFile({ source, path: resolve(directory, file) }, problems, signal);
  };
  const [sheet, ground] = [await read('locations'), await read('region')];

  const locations = await inSlices(systemClock, rowsByService(sheet?.rows ?? [], prefill.services));
  if (Math.max(locations.size, prefill.services.length) > MAX_SERVICES) {
    problems.at(KEY, `has more than ${MAX_SERVICES} services, with those in the rows of its locations`);
  }
  const services = [...new Set(ground ? prefill.services : [])].filter((service) => {
    if (areaServices.some((parent) => isUnder(service.toLowerCase(), parent))) return true;
    const cause = `${service} is not under cache.areaServices, so the region cannot be prefilled for it`;
    (sheet ? problems.warn : problems.report)(problems.placeOf([...KEY, 'services']), cause);
    return false;
  });
  const filesDigest = `${sheet?.digest} ${ground?.digest}`;
  return {
    locations,
    region: ground && { target: ground.target, services },
    every: prefill.every,
    rate: prefill.rate,
    filesDigest,
    // With other entries in `coverage`, the same places may belong to other trees.
    digest: digest(JSON.stringify([prefill, coverage, filesDigest])),
  };
}

/** In a thread, so that a reload holds up no call. */
async function readFile(file: PrefillFile, problems: Problems, signal?: AbortSignal): Promise<FileContent> {
  const content: FileContent = { rows: [], target: new TargetArea() };
  const refuse = (cause: string): void => problems.at([...KEY, file.source], `${file.path}: ${cause}`);
  function* take({ problems: causes = [], rows = [], polygons = [], digest }: PrefillBatch): Steps {
    for (const cause of causes) refuse(cause);
    content.rows.push(...rows);
    content.digest = digest;
    for (const polygon of polygons) yield content.target.add(polygon);
  }
  try {
    const options = { signal, heapMegabytes: HEAP_MEGABYTES };
    for await (const batch of runJob<PrefillFile, PrefillBatch>('prefill/files/read-job.js', file, options)) {
      await inSlices(systemClock, take(batch));
      await nextSlice(systemClock);
    }
  } catch (error) {
    signal?.throwIfAborted();
    if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    refuse('takes too much memory to read');
  }
  return content;
}
