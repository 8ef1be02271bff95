/** Which trees a query goes to, given the records that match it. */
import type { CoverageRecord, ServerRecord } from '../coverage/records/record.js';
import type { Location } from '../location/location.js';
import { centreOf } from '../location/measure.js';

/** A very wide shape can touch thousands of records. No more trees than this would answer within one deadline. */
const MAX_TREES = 16;

/** The trees to ask, each once, up to the first record that we answer ourselves. */
export function leadingTrees(records: readonly CoverageRecord[]): ServerRecord[] {
  const trees: ServerRecord[] = [];
  for (const record of records) {
    if (record.kind !== 'server' || trees.length === MAX_TREES) break;
    if (!trees.some(({ tree }) => tree === record.tree)) trees.push(record);
  }
  return trees;
}

/**
 * For a shape that only grazes regions, with its centre in none: the trees that have the rest of the world.
 * The caller is most likely theirs, so they are asked before the records that the shape touches.
 */
export function treesBeforeGrazed(records: readonly CoverageRecord[], location: Location): ServerRecord[] | undefined {
  if (!records[0]?.region || records.at(-1)?.region || location.kind === 'civic' || location.kind === 'Point')
    return undefined;
  const centre = { kind: 'Point', at: centreOf(location) } as const;
  if (records.some(({ region }) => region?.covers(centre))) return undefined;
  const trees = leadingTrees(records.filter(({ region }) => !region));
  const isFirstAnyway = records[0].kind === 'server' && records[0].tree === trees[0]?.tree;
  return trees.length === 0 || isFirstAnyway ? undefined : trees;
}
