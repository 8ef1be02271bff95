/** Kept apart from the forest's code, so that the library's types do not depend on the web server's. */

/** Milliseconds: one value, or the least and the most to draw from evenly. */
export type Span = number | readonly [number, number];

export const BOUNDARY_STYLES = ['true', 'none', 'uncut', 'box'] as const;
export type BoundaryStyle = (typeof BOUNDARY_STYLES)[number];

export interface Faults {
  /** Before each answer. */
  readonly latency?: Span;
  /** The share of queries that get `internalError`, HTTP 503 or half an answer, a third each. */
  readonly errors?: number;
  /** The share of queries that get no answer, on a connection that stays open. */
  readonly silence?: number;
  /** From and until when no query gets an answer, in milliseconds since the forest's first query. */
  readonly outage?: readonly [from: number, until: number];
  /** How long mappings last, in the place of each record's own `ttl`. Drawn once for a record. */
  readonly ttl?: Span | 'no-cache';
  /**
   * What a mapping has for a boundary: the true one (the default), none, the outline with no hole for any enclave, or
   * the enclosing rectangle. The routes are the same with all.
   */
  readonly boundaries?: BoundaryStyle;
  /** The servers that have the faults, by their names or first labels. Default: all. */
  readonly only?: readonly string[];
  /** The seed of all random choices. Default: 1. */
  readonly seed?: number;
}

export interface Listening {
  /** The guide's port, which those of the other servers follow. Default: free ports. */
  readonly port?: number;
  /** PEM texts: the servers' certificate with its key, and the authority of the certificates that clients must show. */
  readonly tls?: { readonly cert?: string; readonly key?: string; readonly ca?: string };
}

export interface Forest {
  /** The keys of a resolver's configuration that send every query to the forest's guide. */
  readonly coverage: readonly { readonly server: string }[];
  readonly servers: Readonly<Record<string, readonly string[]>>;
  close(): Promise<void>;
}
