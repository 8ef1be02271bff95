/** Observations in the snapshot: each mapping once under a number, and the cells in groups that refer to those. */
import { z } from 'zod';
import type { Observation, ObservedMapping } from '../observations/observations.js';
import type { CacheState } from '../state.js';
import { decodeCell, decodeObserved, encodeCell, encodeObserved, OBSERVATIONS_VERSION } from './observation-format.js';

/** A line takes well under a millisecond to write. */
const CELLS_IN_A_LINE = 200;

const version = z.literal(OBSERVATIONS_VERSION);
const mappingLine = z.object({ version, observed: z.looseObject({ number: z.number() }) });
const cellsLine = z.object({ version, observations: z.array(z.looseObject({ mapping: z.number() })) });

export function* observationRecords(state: CacheState, now: number): Generator<object> {
  const numbers = new Map<ObservedMapping, number>();
  let observations: object[] = [];
  // A copy, since one that is renewed meanwhile moves to the end and would come again.
  for (const observation of [...state.observations.all()]) {
    const { observed } = observation;
    if (state.endOfObservation(observation) <= now) continue;
    if (!numbers.has(observed)) {
      numbers.set(observed, numbers.size);
      yield { version: OBSERVATIONS_VERSION, observed: { number: numbers.get(observed), ...encodeObserved(observed) } };
    }
    if (observations.push({ mapping: numbers.get(observed), ...encodeCell(observation) }) < CELLS_IN_A_LINE) continue;
    yield { version: OBSERVATIONS_VERSION, observations };
    observations = [];
  }
  if (observations.length > 0) yield { version: OBSERVATIONS_VERSION, observations };
}

/** Reads those records in their order. */
export class ObservationReader {
  readonly #mappings = new Map<number, ObservedMapping>();

  /** The observations of one record. Throws if it is damaged. Cells whose mapping was damaged are left out. */
  read(record: Record<string, unknown>): Observation[] {
    if ('observed' in record) {
      const { observed } = mappingLine.parse(record);
      this.#mappings.set(observed.number, decodeObserved(observed));
      return [];
    }
    return cellsLine.parse(record).observations.flatMap((cell) => {
      const observed = this.#mappings.get(cell.mapping);
      return observed ? decodeCell(cell, observed) : [];
    });
  }
}
