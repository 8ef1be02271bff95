/** What must stay as it is for a listServicesByLocation to get the same answer from the table. */
import type { Location } from '../../location/location.js';
import { childToward } from '../../lost/services.js';
import type { BoundarySpec } from '../clipping/boundary-spec.js';
import { isNotImplemented } from '../records/record.js';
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

/** The rows in force at a location. */
export interface RowsAt {
  readonly location: Location;
  /** Those with a region, in no order. */
  readonly local: readonly RegionalRow[];
  /** Those without, the winner first. */
  readonly global: readonly Row[];
}

/** Those that serve the service, the winner first. */
export function servingAt(index: RowIndex, { location, local, global }: RowsAt, service: string): Row[] {
  const isServing = (row: Row) => serves(row, service);
  return [...rank(index, local.filter(isServing), location), ...global.filter(isServing)];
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
 * Undefined if the query belongs to a tree, as it does wherever a `server` record wins for the parent. Undefined too
 * wherever a mark for a missing service applies, since the list there rests on the rank of every record.
 */
export function conditionsOf(
  index: RowIndex,
  parent: string | undefined,
  rows: RowsAt,
  providers: ProvidersByService,
): ListConditions | undefined {
  const asked = parent?.toLowerCase() ?? '';
  const delegates = (row: Row) => row.record.kind === 'server' && serves(row, asked);
  const addsService = (row: Row) => {
    const child = childOf(row, parent);
    return child !== undefined && !providers.has(child);
  };
  const removesService = (row: Row) =>
    isNotImplemented(row.record) && (serves(row, asked) || childOf(row, parent) !== undefined);
  const changesList = (row: Row) => addsService(row) || removesService(row);

  if (rows.local.some(removesService) || rows.global.some(removesService)) return undefined;
  const serving = servingAt(index, rows, asked);
  if (serving.length > 0 && delegates(serving[0])) return undefined;
  // If a `server` record ranks below the winner, the winner must go on winning. Otherwise it is enough that no `server`
  // record applies.
  const winners = serving.some(delegates) ? [serving[0]] : [];
  const regionalWinner = winners.find(isRegional);
  const winnerSize = regionalWinner ? sizeAt(regionalWinner, rows.location) : 0;

  const needed = [...new Set([...providers.values(), ...winners])];
  const within = needed.filter(isRegional);
  const orders = within.map(({ order }) => order);
  return {
    needed,
    spec: {
      id: JSON.stringify(['list', asked, [...providers.keys()], orders, regionalWinner?.order, winnerSize]),
      within,
      isRival: (row, size) =>
        changesList(row) || (delegates(row) && (!regionalWinner || beats(row, size, regionalWinner, winnerSize))),
    },
    isGlobalRival: (row) => changesList(row) || (delegates(row) && !regionalWinner),
  };
}

function childOf({ service }: Row, parent: string | undefined): string | undefined {
  return service === '' ? undefined : childToward(service, parent);
}
