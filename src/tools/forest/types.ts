/** Kept apart from the forest's code, so that the library's types do not depend on the web server's. */

/** Milliseconds: one value, or the least and the most to draw from evenly. */
export type Span = number | readonly [number, number];

export interface Faults {
  /** Before each answer. */
  readonly latency?: Span;
  /** The share of queries that get `internalError`, HTTP 503 or half an answer, a third each. */
  readonly errors?: number;
  /** The share of queries that get no answer, on a connection that stays open. */
  readonly silence?: number;
  /** How long mappings last, in the place of each record's own `ttl`. Drawn once for a record. */
  readonly ttl?: Span;
  /** The seed of all random choices. Default: 1. */
  readonly seed?: number;
}

export interface Forest {
  /** The keys of a resolver's configuration that send every query to the forest's guide. */
  readonly coverage: readonly { readonly server: string }[];
  readonly servers: Readonly<Record<string, readonly string[]>>;
  close(): Promise<void>;
}
