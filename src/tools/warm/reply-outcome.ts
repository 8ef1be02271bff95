/** What one reply is worth to a cache that is being filled. */
import { summarize } from '../../cache/answer-summary.js';
import type { Reply } from '../../client/client.js';
import type { Position } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { hasWarning, isFailure } from '../../lost/errors.js';

export type ReplyOutcome =
  | { readonly boundary: Region; readonly route: string }
  /** `failed`: something is wrong that may pass, so that asking again could help. */
  | { readonly reason: string; readonly failed?: boolean };

export function replyOutcomeOf({ answer, cacheStatus = '' }: Reply, at: Position): ReplyOutcome {
  if (answer.type === 'errors') return { reason: answer.exceptions[0].kind, failed: isFailure(answer) };
  if (answer.type !== 'findServiceResponse') return { reason: answer.type };
  if (hasWarning(answer, 'defaultMappingReturned')) {
    // A resolver's fallback stands for a `notFound`, which it stores, or for a failure upstream, which it does not.
    const failed = /fwd=.*detail=fallback/.test(cacheStatus) && !cacheStatus.includes('; stored');
    return { reason: failed ? 'default mapping after a failure' : 'default mapping', failed };
  }
  if (/detail=(?:stale|last-resort)/.test(cacheStatus)) return { reason: 'stale answer', failed: true };
  const { boundary, reference, expires, route } = summarize(answer);
  if (expires === undefined) return { reason: 'NO-CACHE' };
  if (answer.mappings.length > 1) return { reason: 'several mappings' };
  // The resolver is fetching the boundary now, so asking again will get it.
  if (!boundary && reference) return { reason: 'boundary only by reference', failed: true };
  if (!boundary) return { reason: 'no boundary' };
  return boundary.sane && boundary.covers({ kind: 'Point', at }) ? { boundary, route } : { reason: 'unsound boundary' };
}
