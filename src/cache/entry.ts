import { Region } from '../location/region/region.js';
import type { Answer, Via } from '../lost/messages.js';
import { digest } from '../runtime/digest.js';
import { loggableKey, summarize } from './answer-summary.js';
import type { Cell } from './observations/cell.js';

/** The first two are found by location, the others by their question. */
export const KINDS = ['area', 'last-resort', 'doubtful', 'exact', 'negative'] as const;
export type Kind = (typeof KINDS)[number];

/** When a query left, and which flushes it came after. */
export interface QueryStamp {
  readonly time: number;
  readonly sequence: number;
  /** How often the clock had been set back. Times compare only within one epoch. */
  readonly epoch: number;
  /** The route that the cache would have given in `cache-first`, confirmation aside; empty for notFound. */
  readonly cachedRoute?: string;
}

/** What is stored of an entry. The rest follows from it. */
export interface StoredEntry {
  readonly kind: Kind;
  readonly scope: string;
  /** The question's key, for the kinds that are found by it. */
  readonly question?: string;
  /** Its path holds only the servers after us. */
  readonly answer: Answer;
  /** When its query left. */
  readonly fetched: number;
  readonly freshUntil: number;
  /** The number of the last flush known when its query left. */
  readonly sequence: number;
  /** Its boundary has passed a trial. */
  readonly tried: boolean;
  /** Upstream has since answered its question with an error, so it is a last resort for that question and no more. */
  readonly ended?: boolean;
  /** It answers a validation. Such an entry is never stored, so the formats have no place for this. */
  readonly personal?: boolean;
  /** Of such an entry: its verdict serves nobody from then on, not even in an outage. */
  readonly keepUntil?: number;
  /** Its question's cell, if it was asked on this node. It tells where somebody called from, so it stays in memory. */
  readonly cell?: Cell;
}

export interface Entry extends StoredEntry {
  readonly id: string;
  readonly source: string;
  readonly route: string;
  readonly boundary?: Region;
  /** Stands for "this boundary has these URIs", which is what upstream can contradict. */
  readonly claim?: string;
  /** The boundary's key, if the log may show it. */
  readonly boundaryKey?: string;
  /** Moved back when the clock is set back past it. */
  fetched: number;
  /** Moved back then too, and when flushes may have been missed. */
  freshUntil: number;
  /** A renewal has been asked for. */
  renewed: boolean;
  /** An area's answer with our reference for its boundary, as it was made for one coverage table. */
  referred:
    | { readonly table: number; readonly until: number; readonly cutKey?: string; readonly answer: Answer }
    | undefined;
}

/** An area or a last resort. */
export interface SpatialEntry extends Entry {
  readonly boundary: Region;
  readonly claim: string;
}

export function isSpatial(entry: Entry): entry is SpatialEntry {
  return entry.question === undefined;
}

export function claimOf(scope: string, boundary: Region, route: string): string {
  return digest(`${scope}\n${boundary.key}\n${route}`);
}

export function spatialId(kind: Kind, claim: string): string {
  return `${kind === 'area' ? 'a' : 'r'}${claim}`;
}

export function endedId(question: string): string {
  return `e${question}`;
}

export function entryOf({
  kind,
  scope,
  question,
  answer,
  fetched,
  freshUntil,
  sequence,
  tried,
  ended,
  personal,
  keepUntil,
  cell,
}: StoredEntry): Entry {
  const { source, route, boundary } = summarize(answer);
  const claim = boundary && claimOf(scope, boundary, route);
  const id = question === undefined ? spatialId(kind, claim ?? '') : ended ? endedId(question) : question;
  return {
    id,
    kind,
    scope,
    question,
    answer,
    fetched,
    freshUntil,
    sequence,
    tried,
    ended,
    personal,
    keepUntil,
    cell,
    source,
    route,
    boundary,
    claim,
    boundaryKey: loggableKey(boundary),
    renewed: false,
    referred: undefined,
  };
}

/** The service that was asked. */
export function serviceOf({ scope }: { readonly scope: string }): string {
  return scope.split('|')[1];
}

/** The servers that its answer came through. */
export function pathOf({ answer }: StoredEntry): readonly Via[] {
  return 'path' in answer ? answer.path : [];
}

/** The entry's slots in the LRU list and the maps, and for a placed one an index of which it may be the only member. */
const LISTING_BYTES = 240;
const REFERRED_BYTES = 300;
const INDEX_BYTES = 1000;
const INDEXED_BOX_BYTES = 300;

/** An upper estimate of what the entry holds in memory, apart from its boundaries. */
export function bytesOf(entry: Entry): number {
  const indexed = isSpatial(entry)
    ? INDEX_BYTES + INDEXED_BOX_BYTES * (entry.boundary.boxes.length + entry.boundary.addresses.length)
    : 0;
  const referred = entry.kind === 'area' ? REFERRED_BYTES + heapBytes(entry.answer) : 0;
  return LISTING_BYTES + indexed + referred + heapBytes(entry);
}

/** An upper estimate of the memory that plain data takes, without any boundary in it. */
export function heapBytes(value: unknown): number {
  if (typeof value === 'string') return 24 + value.length * (/[^\0-\xff]/.test(value) ? 2 : 1);
  if (typeof value === 'number') return 16;
  if (typeof value !== 'object' || value === null || value instanceof Region) return 0;
  // An array that was pushed to has room for 16 more.
  return Object.values(value).reduce((sum: number, part) => sum + 8 + heapBytes(part), Array.isArray(value) ? 176 : 64);
}
