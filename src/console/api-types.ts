/** The JSON of the console's routes. The page and the server both read this file, so it imports nothing. */

export interface MapBox {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}

export interface Setup {
  readonly name: string;
  readonly recursion: boolean;
  readonly tiles?: string;
  readonly services: readonly string[];
  /** Around the coverage table's regions or, where it has none, the cache's. */
  readonly box?: MapBox;
}

/** Polygons, each its outline and then its holes. A ring is longitude and latitude in turn, in whole units. */
export type Polygons = readonly (readonly (readonly number[])[])[];

export interface Route {
  readonly name?: string;
  readonly uris: readonly string[];
  readonly source: string;
  readonly sourceId: string;
  readonly expires: string;
  readonly number?: string;
}

export type AreaState = 'fresh' | 'stale' | 'doubtful' | 'contradicted';

export interface CachedArea extends Route {
  readonly state: AreaState;
  readonly freshUntil: string;
}

export interface CoverageArea {
  readonly origin: string;
  readonly name?: string;
  readonly servers?: readonly string[];
  readonly uris?: readonly string[];
}

export type Drawn<Area> = Area & { readonly polygons: Polygons };

export interface MapLayer<Area> {
  readonly areas: readonly Drawn<Area>[];
  /** Areas in view for which the reply had no room. */
  readonly cut: number;
  /** How many cannot be drawn: civic areas, records of a point, and answers for one question. */
  readonly unplaced: number;
}

export interface MapReply {
  /** Degrees. */
  readonly unit: number;
  readonly coverage: MapLayer<CoverageArea>;
  readonly cache: MapLayer<CachedArea>;
  /** The record that wins where no region does. */
  readonly elsewhere?: CoverageArea;
}

export interface AskedPlace {
  readonly point?: { readonly lat: number; readonly lon: number; readonly radius?: number };
  readonly civic?: Readonly<Record<string, string>>;
}

export interface AskRequest extends AskedPlace {
  readonly service: string;
  readonly upstream?: boolean;
}

export type TraceStep =
  | { readonly step: 'record'; readonly origin: string }
  | { readonly step: 'cache' | 'redis'; readonly result: string; readonly ms?: number }
  | { readonly step: 'wait'; readonly for: string }
  | { readonly step: 'redirect'; readonly server: string; readonly target: string }
  | { readonly step: 'error'; readonly server: string; readonly error: string }
  | { readonly step: 'divert'; readonly from: string; readonly to: string }
  | { readonly step: 'centre'; readonly server: string }
  | { readonly step: 'grade'; readonly grade: string; readonly reason?: string; readonly stored: boolean }
  | { readonly step: 'failure'; readonly cause: string }
  | {
      readonly step: 'dns' | 'ask';
      readonly server: string;
      readonly url?: string;
      readonly result: string;
      readonly ms: number;
    };

export interface AskReply {
  readonly rule: string;
  readonly outcome: string;
  readonly ms: number;
  readonly routes: readonly Route[];
  /** Errors, warnings or a redirect. */
  readonly notes: readonly { readonly kind: string; readonly source: string; readonly message?: string }[];
  readonly steps: readonly TraceStep[];
  /** The first mapping's. */
  readonly boundary?: { readonly unit: number; readonly polygons: Polygons; readonly addresses: readonly string[] };
  /** `cut`: the answer's boundaries were too long, and are left out. */
  readonly xml: { readonly query: string; readonly answer: string; readonly cut: boolean };
}

export interface ContradictionRow {
  readonly time: string;
  readonly service: string;
  readonly source: string;
  readonly cached: string;
  readonly upstream: string;
  readonly box?: MapBox;
}

export interface PeerRow {
  readonly name: string;
  readonly url?: string;
  readonly lastSuccess?: string;
  readonly records: number;
  readonly refusals: number;
  readonly lastError?: string;
}

export type Counts = Readonly<Record<string, number>>;

/** The counts are since the start. */
export interface Health {
  /** Seconds. */
  readonly uptime: number;
  /** Queries by rule. */
  readonly served: Counts;
  /** Queries that took at most so many seconds. */
  readonly within: Counts;
  /** Upstream's answers by why they were no area; `none` for those that were. */
  readonly reasons: Counts;
  readonly cache: { readonly entries: number; readonly bytes: number; readonly limit: number };
  readonly redis?: string;
  /** Those in trouble come first. */
  readonly servers: readonly {
    readonly server: string;
    readonly failing: boolean;
    readonly lastError: string | null;
    readonly urls: readonly {
      readonly url: string;
      readonly state: string;
      readonly failing: boolean;
      readonly latency?: number;
    }[];
  }[];
  readonly serversCut: number;
  /** The newest first. */
  readonly contradictions: readonly ContradictionRow[];
  readonly peers: readonly PeerRow[];
}
