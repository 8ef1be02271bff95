/** The whole cache as sealed lines: a header, flushes, expiries, contradictions, entries after their boundaries, observations. */

import { z } from 'zod';
import type { Region } from '../../location/region/region.js';
import { seal } from '../../runtime/sealed-line.js';
import type { Admission } from '../admission.js';
import { boundariesOf } from '../answer-summary.js';
import type { StoredEntry } from '../entry.js';
import type { CacheState } from '../state.js';
import {
  contradictionSchema,
  decodeBoundary,
  decodeEntry,
  encodeBoundary,
  encodeEntry,
  expirySchema,
  FORMAT_VERSION,
  fieldsOfLine,
  filterSchema,
  flushSchema,
} from './format.js';
import { ObservationReader, observationRecords } from './observation-lines.js';
import { isShareable } from './shareable.js';

const FORMAT = 'lost-resolver-cache';
/** Entries that are left out fill no line, so after this many there is an empty piece, at which a writer can pause. */
const SKIPPED_AT_ONCE = 1000;

const anyHeader = z.object({ format: z.literal(FORMAT), version: z.number() });
const header = anyHeader.extend({
  sequence: z.number(),
  horizon: z.number(),
  place: z.object({ cursor: z.number(), floor: z.number(), unsent: z.array(filterSchema) }).optional(),
});

function line(record: unknown): string {
  return `${seal(record)}\n`;
}

/** The cache may change between steps. What comes meanwhile is left to the next snapshot. */
export function* snapshotLines(state: CacheState, now: number): Generator<string> {
  const { flushes, contradictions, memory, streamPosition } = state;
  const [filters, expiries, claims, entries] = [flushes.all, state.expiries.all, contradictions.all, memory.entries()];
  yield line({
    format: FORMAT,
    version: FORMAT_VERSION,
    sequence: flushes.sequence,
    horizon: contradictions.horizon,
    place: streamPosition,
  });
  for (const flush of filters) yield line({ flush });
  for (const expiry of expiries) yield line({ version: FORMAT_VERSION, expiry });
  for (const contradiction of claims) yield line({ contradiction });
  const written = new Set<string>();
  let skipped = 0;
  for (const entry of entries) {
    if (!isShareable(entry)) {
      if (++skipped % SKIPPED_AT_ONCE === 0) yield '';
      continue;
    }
    for (const region of boundariesOf(entry.answer)) {
      if (!written.has(region.key)) yield line(encodeBoundary(region));
      written.add(region.key);
    }
    yield line({ entry: encodeEntry(entry) });
  }
  if (state.options.lastResort.within > 0) for (const record of observationRecords(state, now)) yield line(record);
  yield line({ end: true });
}

export type SnapshotLines = AsyncIterable<string> | Iterable<string>;

export interface Restored {
  readonly entries: number;
  /** The first thing that was wrong. What was sound has been kept. */
  readonly damage?: string;
}

/** The file is of a release that we do not know, so it is not ours to overwrite. */
export class UnknownVersion extends Error {}

/** If the lines are `outdated`, they lack a flush or contradiction, so nothing in them may be a hit or stale. */
export async function restore(
  state: CacheState,
  admission: Admission,
  lines: SnapshotLines,
  outdated: boolean,
): Promise<Restored> {
  const boundaries = new Map<string, Region>();
  const observations = new ObservationReader();
  let [number, entries, ended] = [0, 0, false];
  let damage: string | undefined;
  for await (const text of lines) {
    number++;
    try {
      const record = fieldsOfLine(text);
      if (number === 1) restoreHeader(state, record);
      else if ('flush' in record) state.flush(flushSchema.parse(record.flush));
      else if ('expiry' in record) state.expire(expirySchema.parse(record.expiry));
      else if ('contradiction' in record) state.contradict(contradictionSchema.parse(record.contradiction));
      else if ('end' in record) ended = true;
      else if ('observed' in record || 'observations' in record) {
        for (const one of observations.read(record))
          admission.admitObservation(
            outdated ? { ...one, freshUntil: one.time } : one,
            state.flushes.sequence,
            'snapshot',
          );
      } else if ('boundary' in record) {
        const region = decodeBoundary(record);
        boundaries.set(region.key, region);
      } else {
        const stored = decodeEntry(record.entry).join((key) => boundaries.get(key));
        if (!stored) throw new Error('a boundary is missing');
        if (admission.admit(outdated ? asLastResortOnly(stored) : stored, 'snapshot')) entries++;
      }
    } catch (error) {
      if (error instanceof UnknownVersion) throw error;
      damage ??= `line ${number} is damaged`;
      if (number === 1) break;
    }
  }
  if (!ended) damage ??= 'its end is missing';
  // What was lost may be a flush or a contradiction. Memory has passed it, but entries in Redis have not.
  if (damage) state.streamPosition.rewind();
  return { entries, damage };
}

function restoreHeader(state: CacheState, record: unknown): void {
  const { version } = anyHeader.parse(record);
  if (version !== FORMAT_VERSION)
    throw new UnknownVersion(`its format is version ${version}; this release reads ${FORMAT_VERSION}`);
  const { sequence, horizon, place } = header.parse(record);
  state.flushes.advanceTo(sequence);
  state.contradictions.horizon = horizon;
  if (place) state.streamPosition.restore(place);
}

function asLastResortOnly(stored: StoredEntry): StoredEntry {
  return stored.question === undefined ? { ...stored, kind: 'last-resort' } : { ...stored, ended: true };
}
