/** What one answer is worth to a cache that is being filled. */
import { summarize } from '../cache/answer-summary.js';
import type { Position } from '../location/location.js';
import type { Region } from '../location/region/region.js';
import { hasWarning, isFailure } from '../lost/errors.js';
import type { Answer, FindService } from '../lost/messages.js';

export interface Gain {
  /** The URIs, if the resolver keeps them for the very place that was asked about. */
  readonly route?: string;
  /** Set if it keeps them for all inside a boundary. */
  readonly boundary?: Region;
  /** Why the answer gave less than was asked for. */
  readonly reason?: string;
  /** Something is wrong that may pass, so that asking again could help. */
  readonly failed?: boolean;
}

/** The resolver's `cache.lastResort`, which says what it keeps of an answer that it cannot reuse. */
export interface LastResorts {
  readonly noCache: boolean;
  /** Metres. */
  readonly within: number;
}

/** A query that asks for the boundary by value is a sample of a region. Any other needs only a route for itself. */
export function gainOf(query: FindService, answer: Answer, { noCache, within }: LastResorts): Gain {
  if (answer.type === 'errors') return { reason: answer.exceptions[0].kind, failed: isFailure(answer) };
  if (answer.type !== 'findServiceResponse') return { reason: answer.type };
  if (hasWarning(answer, 'defaultMappingReturned')) return { reason: 'default mapping' };
  const { boundary, reference, expires, route } = summarize(answer);
  const isSingle = answer.mappings.length === 1;
  const isLastResort = noCache && isSingle && (boundary || reference || within > 0);
  if (expires === undefined && !isLastResort) return { reason: 'NO-CACHE' };
  if (query.serviceBoundary !== 'value' || query.location.kind !== 'Point') return { route };

  if (!isSingle) return { reason: 'several mappings' };
  // The resolver is fetching the boundary now, so asking again will get it.
  if (!boundary && reference) return { route, reason: 'boundary only by reference', failed: true };
  if (!boundary) return { route, reason: 'no boundary' };
  return isSoundAt(boundary, query.location.at) ? { route, boundary } : { route, reason: 'unsound boundary' };
}

function isSoundAt(boundary: Region, at: Position): boolean {
  return boundary.sane && boundary.covers({ kind: 'Point', at });
}
