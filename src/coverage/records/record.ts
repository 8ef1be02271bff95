/** A line of the coverage table: who answers for a service in a region (RFC 5582 §4). */
import type { CivicAddress, Position } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { meansNotImplemented } from '../../lost/uris.js';

interface RecordBase {
  /** As written. If absent, the record is for every service. */
  readonly service?: string;
  /** If absent, the record is for every place. */
  readonly region?: Region;
  /** The file and feature, or the place in the configuration, for traces and errors. */
  readonly origin: string;
  /** The record counts from `start` until just before `end`, both in milliseconds since 1970. */
  readonly start?: number;
  readonly end?: number;
}

/** Delegates its region to a tree of LoST servers. */
export interface ServerRecord extends RecordBase {
  readonly kind: 'server';
  /** Equal servers, in the order in which to try them. */
  readonly servers: readonly string[];
  /** The tree's boundaries are not trusted, so its answers serve only the same question. */
  readonly exact: boolean;
  /** An area of the tree is a hit only in a cell where the tree has given its URIs. No part of the tree's name. */
  readonly confirmed?: boolean;
  /** The cache's name for the tree. */
  readonly tree: string;
}

/** A mapping that we give ourselves. */
export interface UriRecord extends RecordBase {
  readonly kind: 'uri';
  readonly uris: readonly string[];
  /** Where the service itself is (RFC 6451). With this and no region, the record has no service area at all. */
  readonly at?: Position;
  /** The same as a civic address, in one or more languages. Only a peer's mapping has it, and it matches no caller. */
  readonly addresses?: readonly CivicAddress[];
  readonly name?: string;
  /** The language of `name`. Default: English. */
  readonly lang?: string;
  readonly number?: string;
  /** Set only on a mapping learned from a peer. The source of our own mappings is our name. */
  readonly source?: string;
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly updated: number;
  /** Milliseconds. */
  readonly ttl: number;
}

export type CoverageRecord = ServerRecord | UriRecord;

export function isInForce({ start, end }: CoverageRecord, now: number): boolean {
  return (start === undefined || start <= now) && (end === undefined || now < end);
}

/** Whether it only marks ground on which its service does not exist. */
export function isNotImplemented(record: CoverageRecord): boolean {
  return record.kind === 'uri' && record.uris.every(meansNotImplemented);
}

/** The record's `cache`, as it is written. */
export function trustOf({ exact, confirmed }: ServerRecord): 'area' | 'confirmed' | 'exact' {
  return exact ? 'exact' : confirmed ? 'confirmed' : 'area';
}

export function treeName(servers: readonly string[], exact: boolean): string {
  return servers.join(' ').toLowerCase() + (exact ? ' exact' : '');
}
