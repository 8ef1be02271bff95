/** RFC 6451: "N nearest", "within distance X" and "served by", among the records that say where their service is. */
import type { Location } from '../../location/location.js';
import { centreOf, distance } from '../../location/measure.js';
import { errorAnswer, LostError } from '../../lost/errors.js';
import type { Errors, FindService, FindServiceResponse } from '../../lost/messages.js';
import { sameService } from '../../lost/services.js';
import { sitesAnswer } from '../answers/mappings.js';
import type { CoverageRecord, UriRecord } from '../records/record.js';
import type { CoverageTable } from '../table/table.js';
import { type Search, searchOf } from './elements.js';
import { isSite, SEARCH_LOOKS } from './sites.js';

export { type Search, searchOf } from './elements.js';

/** In one answer, whatever `<limit>` says: some 60 kB, and more than anyone chooses from. The nearest are kept. */
export const MAX_MAPPINGS = 100;

const TOO_MUCH_WORK =
  `the search is over the limit of ${SEARCH_LOOKS.toLocaleString('en-US')} steps; ` +
  'use a simpler or smaller shape, or a lower <limit>';

export interface SearchOptions {
  readonly source: string;
  /** Whether the service asked is an emergency one. */
  readonly emergency: boolean;
  readonly now: number;
}

/** Undefined if no search answers the query, which then goes to the winning record like any other query. */
export function searchAnswer(
  table: CoverageTable,
  query: FindService,
  options: SearchOptions,
): FindServiceResponse | Errors | undefined {
  if (table.sites.isEmpty || (options.emergency && !query.extensions)) return undefined;
  try {
    const found = find(table, query, options);
    return found.length > 0 ? sitesAnswer(table, found, query, options.source, options.now) : undefined;
  } catch (error) {
    if (error instanceof LostError) return errorAnswer(options.source, error.kind, error.message);
    throw error;
  }
}

function find(table: CoverageTable, query: FindService, { emergency, now }: SearchOptions): UriRecord[] {
  const { location } = query;
  const services = table.sites.servicesFor(query.service.toLowerCase());
  if (services.length === 0) return [];
  const search = searchOf(query);
  if (emergency && !search) return [];
  const count = Math.min(search?.limit ?? MAX_MAPPINGS, MAX_MAPPINGS);
  const matches = table.match(query.service, location, now);
  if (!isByDistance(search, location, emergency)) return servedBy(matches, location, emergency).slice(0, count);

  const winner = matches.at(0);
  if (location.kind !== 'civic') {
    for (const service of services) {
      if (winner && isDelegated(service, winner)) return [];
      const found =
        location.kind === 'Point' && search?.limit !== undefined
          ? table.sites.nearest(service, location.at, count, now)
          : table.sites.within(service, location, count, now);
      if (!found && emergency) return [];
      if (!found) throw new LostError('badRequest', TOO_MUCH_WORK);
      if (found.length > 0) return found;
    }
  }
  // A site that only serves the place is not what was asked for, but an emergency call must get a route.
  if (emergency || (winner && !isSite(winner))) return [];
  throw location.kind === 'civic'
    ? new LostError('locationProfileUnrecognized', 'a search by distance needs a geodetic location')
    : new LostError('notFound', `no point of ${query.service} lies within this location`);
}

/** §5.3 takes an absent `<region>` for true, yet the "N nearest" of its figure 5 has none. */
function isByDistance(search: Search | undefined, location: Location, emergency: boolean): boolean {
  if (search?.region !== undefined) return !search.region;
  return search?.limit !== undefined && location.kind === 'Point' && !emergency;
}

/** Whether a `server` record outranks our sites of this service: a longer service, or the same and a region. */
function isDelegated(service: string, winner: CoverageRecord): boolean {
  const { length } = winner.service ?? '';
  return winner.kind === 'server' && (winner.region ? length >= service.length : length > service.length);
}

/** The sites of the winner's service, if the winner is a site. An address has no distances, so they stay as ranked. */
function servedBy(matches: readonly CoverageRecord[], location: Location, emergency: boolean): UriRecord[] {
  const winner = matches.at(0);
  if (!winner || !isSite(winner)) return [];
  const sites = matches.filter(isSite).filter(({ service = '' }) => sameService(service, winner.service ?? ''));
  if (location.kind === 'civic') return sites;
  const from = centreOf(location);
  const byDistance = sites
    .map((site) => ({ site, metres: distance(from, site.at) }))
    .sort((a, b) => a.metres - b.metres)
    .map(({ site }) => site);
  // The PSAP whose area it is takes the call, even if another PSAP's building is nearer.
  return emergency ? [winner, ...byDistance.filter((site) => site !== winner)] : byDistance;
}
