/** What must stay as it is for a listServicesByLocation to get the same answer from the table. */
import type { Location } from '../../location/location.js';
import { childToward } from '../../lost/services.js';
import type { BoundarySpec } from '../clipping/boundary-spec.js';
import { rank } from '../table/matching.js';
import { beats, isRegional, type RegionalRow, type Row, serves, sizeAt } from '../table/ranking.js';
import type { RowIndex } from '../table/row-index.js';

/** For each child of the parent, in lower case, one row that offers it. */
export type ProvidersByService = ReadonlyMap<string, Row>;

export interface ListConditions {
  /** The rows that must be in force and cover the place. */
  readonly needed: readonly Row[];
  readonly spec: BoundarySpec;
  /** Whether a row without a region changes the answer when it starts. */
  isGlobalRival(row: Row): boolean;
}

export function providersIn(rows: readonly Row[], parent: string | undefined): ProvidersByService {
  const providers = new Map<string, Row>();
  for (const row of rows) {
    const child = childOf(row, parent);
    if (child !== undefined && !providers.has(child)) providers.set(child, row);
  }
  return providers;
}

/**
 * `local` and `global` are the rows in force at the location, with a region and without.
 * Undefined if the query belongs to a tree, as it does wherever a `server` record wins for the parent.
 */
export function conditionsOf(
  index: RowIndex,
  parent: string | undefined,
  location: Location,
  providers: ProvidersByService,
  local: readonly RegionalRow[],
  global: readonly Row[],
): ListConditions | undefined {
  const asked = parent?.toLowerCase() ?? '';
  const isServing = (row: Row) => serves(row, asked);
  const delegates = (row: Row) => row.record.kind === 'server' && isServing(row);
  const addsService = (row: Row) => {
    const child = childOf(row, parent);
    return child !== undefined && !providers.has(child);
  };

  const serving = [...rank(index, local.filter(isServing), location), ...global.filter(isServing)];
  if (serving.length > 0 && delegates(serving[0])) return undefined;
  // If a `server` record ranks below the winner, the winner must go on winning. Otherwise it is enough that no `server`
  // record applies.
  const winners = serving.some(delegates) ? [serving[0]] : [];
  const regionalWinner = winners.find(isRegional);
  const winnerSize = regionalWinner ? sizeAt(regionalWinner, location) : 0;

  const needed = [...new Set([...providers.values(), ...winners])];
  const within = needed.filter(isRegional);
  const orders = within.map(({ order }) => order);
  return {
    needed,
    spec: {
      id: JSON.stringify(['list', asked, [...providers.keys()], orders, regionalWinner?.order, winnerSize]),
      within,
      isRival: (row, size) =>
        addsService(row) || (delegates(row) && (!regionalWinner || beats(row, size, regionalWinner, winnerSize))),
    },
    isGlobalRival: (row) => addsService(row) || (delegates(row) && !regionalWinner),
  };
}

function childOf({ service }: Row, parent: string | undefined): string | undefined {
  return service === '' ? undefined : childToward(service, parent);
}
