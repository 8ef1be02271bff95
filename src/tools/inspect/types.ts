/** What `inspect` takes and gives. Kept apart from its code, so that the library's types need none of Node's. */
import type { ClientOptions } from '../../client/client.js';
import type { Box, Position } from '../../location/location.js';
import type { Percentiles } from '../bench/types.js';

export interface InspectOptions extends ClientOptions {
  /** The ground to ask about: a box, or the polygons of a GeoJSON file. Give one of them. */
  readonly bbox?: Box;
  readonly region?: string;
  readonly service?: string;
  /** The most queries in a second. Default: 20. */
  readonly rate?: number;
  /** Ends the inspection early. It is still reported. */
  readonly signal?: AbortSignal;
  /** `part` is from 0 to 1. */
  readonly onProgress?: (progress: { readonly doing: string; readonly part: number }) => void;
}

/** The most severe first. An error fails the inspection. */
export const SEVERITIES = {
  'invalid-answer': 'error',
  'boundary-too-wide': 'error',
  'boundary-misplaced': 'error',
  protocol: 'warning',
  'points-only': 'warning',
  'no-boundary': 'warning',
  'no-cache': 'warning',
  gap: 'note',
} as const;

export type FindingKind = keyof typeof SEVERITIES;

export interface Finding {
  readonly kind: FindingKind;
  readonly severity: (typeof SEVERITIES)[FindingKind];
  /** A sentence about the first query that showed it. */
  readonly message: string;
  /** Such as `RFC 5222 §5.5`. */
  readonly section: string;
  /** A shell command that sends that query again. */
  readonly command: string;
  /** How many queries showed it, and where those with a point were. */
  readonly count: number;
  readonly places: readonly Position[];
}

/** Keys of a resolver's configuration. */
export interface Advice {
  readonly coverage: readonly { readonly server: string; readonly cache: 'area' | 'confirmed' | 'exact' }[];
  readonly cache: {
    readonly lastResort: { readonly noCache: boolean; readonly within: string };
    readonly prefill: { readonly region: string; readonly services: readonly string[] };
  };
}

/** What `inspect --json` prints. */
export interface InspectReport {
  readonly ok: boolean;
  readonly failures: readonly string[];
  readonly findings: readonly Finding[];
  /** What the server calls itself. */
  readonly server: string;
  readonly service: string;
  /** All that were sent, and those that got no answer or an error that is the server's own fault. */
  readonly queries: number;
  readonly failed: number;
  /** The places asked about, and the different routes and boundaries that they got. */
  readonly places: number;
  readonly routes: number;
  readonly boundaries: number;
  /** The number of places that were redirected, by target. */
  readonly redirects: Readonly<Record<string, number>>;
  /** Of the queries that were answered. */
  readonly latencyMs: Percentiles;
  readonly expiry: {
    /** From an answer to its mapping's `expires`. Null if no mapping had a date. */
    readonly seconds: { readonly min: number; readonly median: number; readonly max: number } | null;
    readonly noCache: number;
    readonly noExpiration: number;
  };
  /** Null if no place got a route. */
  readonly configuration: Advice | null;
}
