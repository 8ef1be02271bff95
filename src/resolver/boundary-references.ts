/** The keys that we give for boundaries, and the answers to queries by key. */
import type { Cache } from '../cache/cache.js';
import type { CoverageTable } from '../coverage/table/table.js';
import type { Region } from '../location/region/region.js';
import { formatDate, mendExpires } from '../lost/dates.js';
import { errorAnswer } from '../lost/errors.js';
import type { Answer, GetBoundary } from '../lost/messages.js';
import type { Served } from './trace.js';

/** The key for a boundary of this answer, if we could serve it later. */
export function referenceKeyOf(
  boundary: Region,
  { answer, rule }: Served,
  cache: Cache,
  table: CoverageTable,
  now: number,
): string | undefined {
  if (rule === 'table') return boundary.key;
  // The table holds a boundary that it has cut down.
  if (!cache.boundary(boundary.key) && !table.boundaryByKey(boundary.key, now)) return undefined;
  // A list's expiry reaches the client only with the boundary, which the cache holds once for any number of lists.
  return 'expires' in answer && answer.expires ? `${boundary.key}@${answer.expires}` : boundary.key;
}

/** `shared` asks the fleet for a boundary that this node lacks. */
export async function boundaryAnswer(
  { type, key }: GetBoundary,
  sources: {
    name: string;
    now: number;
    table: CoverageTable;
    cache: Cache;
    shared(key: string): Promise<Region | undefined>;
  },
): Promise<Answer> {
  const { name, now, table, cache, shared } = sources;
  const common = { warnings: [], path: [] };
  if (type === 'getServiceBoundary') {
    const boundary = cache.boundary(key) ?? table.boundaryByKey(key, now) ?? (await shared(key));
    if (boundary) return { type: 'getServiceBoundaryResponse', boundary, ...common };
  } else {
    const [hash, dated] = key.split('@') as [string, string?];
    const own = table.listBoundaryByKey(key, now);
    const boundary = own?.boundary ?? cache.boundary(hash) ?? table.boundaryByKey(hash, now) ?? (await shared(hash));
    const expires = own ? formatDate(own.expires) : dated && mendExpires(dated);
    if (boundary) return { type: 'getServiceListBoundaryResponse', boundary, expires: expires || undefined, ...common };
  }
  return errorAnswer(name, 'notFound', 'no boundary is held under this key');
}
