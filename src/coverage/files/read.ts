/** Has files read in a worker thread, and takes in their records without holding up queries. */

import type { ReportProblem } from '../../input/problems.js';
import { Region } from '../../location/region/region.js';
import { systemClock } from '../../runtime/clock.js';
import { inSlices, nextSlice } from '../../runtime/slices.js';
import type { Steps } from '../../runtime/steps.js';
import { runJob } from '../../runtime/worker.js';
import type { CoverageRecord } from '../records/record.js';
import type { Batch, FileEntry, Packed } from './batch.js';
import { OUT_OF_MEMORY } from './sizes.js';

/**
 * The largest file as a string of two bytes a character, twice over while its line ends are normalized, and its
 * features.
 */
const HEAP_MEGABYTES = 3072;

export interface Progress {
  /** Such as `Reading /etc/lost/tx.geojson`. */
  readonly doing: string;
  /** From 0 to 1. */
  readonly part: number;
}

export interface ReadOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Ends the reading, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** The good records of each entry. With no entries, no thread is started. */
export async function readFiles(
  entries: readonly FileEntry[],
  { report, warn }: { readonly report: ReportProblem; readonly warn: ReportProblem },
  { onProgress, signal }: ReadOptions = {},
): Promise<CoverageRecord[][]> {
  const lists = entries.map((): CoverageRecord[] => []);
  if (entries.length === 0) return lists;
  let file = entries[0].file;
  try {
    const options = { signal, heapMegabytes: HEAP_MEGABYTES };
    for await (const batch of runJob<typeof entries, Batch>('coverage/files/read-job.js', entries, options)) {
      file = batch.file;
      for (const { place, cause } of batch.errors) report(place, cause);
      for (const { place, cause } of batch.warnings) warn(place, cause);
      await inSlices(systemClock, unpack(batch.records, lists[batch.entry]));
      onProgress?.({ doing: `Reading ${file}`, part: batch.part });
      // Node hands over messages that are waiting without a turn of the event loop between them.
      await nextSlice(systemClock);
    }
  } catch (error) {
    signal?.throwIfAborted();
    if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    report(file, OUT_OF_MEMORY);
  }
  return lists;
}

/** Rebuilds the regions. They cache their measures, so computing those here, in steps, saves the table a long pause. */
function* unpack(batch: readonly Packed[], records: CoverageRecord[]): Steps {
  for (const packed of batch) {
    const region = packed.region && new Region(packed.region);
    records.push({ ...packed, region });
    for (const measure of ['boxes', 'area', 'key'] as const) {
      void region?.[measure];
      yield;
    }
  }
}
