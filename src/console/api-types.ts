/** The JSON of the console's routes. The page and the server both read this file, so it imports nothing. */

export interface MapBox {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}

export interface MapPoint {
  readonly lat: number;
  readonly lon: number;
}

/** For a first visit: what lies behind this resolver, and a place that has a route. */
export interface Intro {
  readonly text: string;
  readonly place: MapPoint & { readonly name: string };
  readonly box: MapBox;
}

export interface Setup {
  readonly name: string;
  readonly recursion: boolean;
  readonly tiles?: string;
  readonly services: readonly string[];
  /** Around the coverage table's regions or, where it has none, the cache's. */
  readonly box?: MapBox;
  readonly intro?: Intro;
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
  readonly service?: string;
  readonly name?: string;
  readonly servers?: readonly string[];
  readonly uris?: readonly string[];
  /** Of its region. Among records for one service, the least wins. */
  readonly size?: number;
}

export interface ListedRecord extends CoverageArea {
  /** The first few, as they would be typed. */
  readonly addresses: readonly string[];
  /** Around its shapes, or else its point. */
  readonly box?: MapBox;
  readonly inForce: boolean;
}

export interface RecordList {
  readonly total: number;
  readonly records: readonly ListedRecord[];
}

export interface LintWarning {
  /** Where the record is written. */
  readonly place: string;
  readonly cause: string;
  readonly service?: string;
  readonly at?: MapPoint;
}

export interface LintReply {
  readonly warnings: readonly LintWarning[];
  /** False if a limit was met, so that there may be more. */
  readonly complete: boolean;
}

/** What holds at one point, found without asking anybody. */
export interface PlaceReply {
  /** The first few that match, the winner first. */
  readonly records: readonly CoverageArea[];
  readonly total: number;
  /** What puts the first record before the second. */
  readonly wonBy?: 'region' | 'service' | 'size' | 'order';
  /** The rule that would answer a caller there if upstream failed now. */
  readonly outage: { readonly rule: string; readonly uris: readonly string[] };
}

export type Drawn<Area> = Area & { readonly polygons: Polygons };

export interface MapLayer<Area> {
  readonly areas: readonly Drawn<Area>[];
  /** Areas in view for which the reply had no room. */
  readonly cut: number;
  /** How many have no shape: addresses, and answers for one question. */
  readonly unplaced: number;
}

/** What stands in for upstream besides the cache's areas. */
export interface OutageLayers {
  /** The fallback table's regions. */
  readonly fallback: MapLayer<CoverageArea>;
  /** It also has a record for every place. */
  readonly hasDefault: boolean;
  /** Metres that an observation reaches from the middle of its cell. 0: it routes nobody. */
  readonly within: number;
  /** The squares that hold an observation, each as column and row from 0°, 0°. `size` is in degrees. */
  readonly squares: { readonly size: number; readonly corners: readonly number[]; readonly cut: number };
}

export interface MapReply {
  /** Degrees. */
  readonly unit: number;
  readonly coverage: MapLayer<CoverageArea>;
  readonly cache: MapLayer<CachedArea>;
  /** The records that say where their service is. */
  readonly points: { readonly records: readonly (CoverageArea & MapPoint)[]; readonly cut: number };
  /** The record that wins where no region does. */
  readonly elsewhere?: CoverageArea;
  readonly outage?: OutageLayers;
}

export interface AskedPlace {
  readonly point?: MapPoint & { readonly radius?: number };
  readonly civic?: Readonly<Record<string, string>>;
  /** As it was typed. */
  readonly address?: string;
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
  /** The console's own, for a caller who got a stand-in before any server was heard from. */
  | { readonly step: 'unanswered'; readonly servers: readonly string[] }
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
  /** How an address was read, and where that may not be what was meant. */
  readonly read?: { readonly address: string; readonly doubts: readonly string[] };
  readonly routes: readonly Route[];
  /** Where a call goes with this answer, diversions included. Sorted, so that two replies compare. */
  readonly destinations: readonly string[];
  /** When upstream was asked, if the cache answered. */
  readonly fetched?: string;
  /** Of the boundary that the answer rests on, before it was cut to the coverage table. */
  readonly boundaryKey?: string;
  /** With `upstream`: a fresh area that holds the place, with upstream's URIs and another boundary. */
  readonly outdated?: Route;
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

export interface ServerRow {
  readonly server: string;
  /** `unsteady`: it answers, but one of its URLs does not, or it has failed a query of late. */
  readonly condition: 'down' | 'failing' | 'unsteady' | 'up' | 'unknown';
  readonly failing: boolean;
  readonly lastError: string | null;
  readonly lastErrorAt: string | null;
  readonly lastContact: string | null;
  readonly urls: readonly {
    readonly url: string;
    readonly state: string;
    readonly failing: boolean;
    readonly latency?: number;
  }[];
}

export interface DiversionRow {
  readonly from: string;
  readonly to: string;
  readonly inForce: boolean;
  readonly effective?: string;
  readonly expire?: string;
}

export interface ExpiryRow {
  readonly filter: {
    readonly service?: string;
    readonly source?: string;
    readonly sourceId?: string;
    readonly bbox?: MapBox;
  };
  readonly at: string;
}

export interface PrefillPass {
  readonly source: 'locations' | 'region';
  readonly service: string;
  /** From 0 to 1. */
  readonly covered: number;
  readonly routes: number;
  readonly failures: number;
  /** The first rows without a route, or the largest gaps. */
  readonly missing: readonly { readonly where: string; readonly reason: string; readonly at?: MapPoint }[];
}

export interface PrefillSummary {
  /** Of the latest round, from 0 to 1. */
  readonly progress: number;
  /** When a round last ended with no place failing. */
  readonly completed?: string;
  /** No round has ended so for twice the interval. */
  readonly isBehind: boolean;
  readonly passes: readonly PrefillPass[];
}

/** What a filter names on this node. */
export interface FilterCount {
  /** A flush removes these and the observations. */
  readonly entries: number;
  readonly observations: number;
  /** An expiry ends these. */
  readonly fresh: number;
  /** Other nodes may hold more. */
  readonly fleet: boolean;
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
  /** How often upstream `agreed` with a fresh answer, and `differed`. */
  readonly checks: Counts;
  readonly cache: {
    readonly mode: string;
    readonly entries: number;
    readonly observations: number;
    readonly bytes: number;
    readonly limit: number;
  };
  readonly redis?: string;
  readonly prefill?: PrefillSummary;
  /** Those in trouble come first. */
  readonly servers: readonly ServerRow[];
  readonly serversCut: number;
  /** The newest first. */
  readonly contradictions: readonly ContradictionRow[];
  readonly probations: readonly { readonly source: string; readonly until: string }[];
  /** Those in force, then those to come. */
  readonly diversions: readonly DiversionRow[];
  readonly expiries: readonly ExpiryRow[];
  readonly peers: readonly PeerRow[];
}
