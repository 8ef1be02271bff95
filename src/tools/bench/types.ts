/** What `bench` takes and gives. Kept apart from its code, so that the library's types need none of Node's. */
import type { ClientOptions } from '../../client/client.js';
import type { Box, Location } from '../../location/location.js';

/** Queries in a second: a steady rate, or those at the start and the end of a ramp. */
export type Rate = number | readonly [first: number, last: number];

/** Times are milliseconds. */
export interface BenchOptions extends ClientOptions {
  /** Without it, each connection asks again as soon as it is answered. */
  readonly rate?: Rate;
  /** Default: 10 s, or once through `replay`. */
  readonly duration?: number;
  /** Load before the run, which is not counted. */
  readonly warmUp?: number;
  /** The most queries under way at once. Default: 32, or 1000 with a `rate`. */
  readonly connections?: number;
  /** Where callers are drawn: in a box, or in the polygons of a GeoJSON file. Default: the areas of `truth`. */
  readonly bbox?: Box;
  readonly region?: string;
  /** Draws circles of this many metres in the place of points. */
  readonly radius?: number;
  /** Draws a carrier's traffic in the place of points: fixes, cell sectors, addresses and validations. */
  readonly mix?: boolean;
  readonly seed?: number;
  /** A CSV file of callers, in the place of drawn ones. */
  readonly replay?: string;
  readonly service?: string;
  /** The true coverage: coverage files, configurations in YAML, or `demo`. */
  readonly truth?: readonly string[];
  readonly maxP99?: number;
  /** The share of queries, from 0 to 1, that may get no answer or an error other than a right `notFound`. */
  readonly maxErrors?: number;
  /** Ends the run early. It is still reported. */
  readonly signal?: AbortSignal;
  /** Hears of each counted query as it ends. */
  readonly onQuery?: (query: BenchQuery) => void;
  /** `part` is from 0 to 1. */
  readonly onProgress?: (progress: { readonly doing: string; readonly part: number }) => void;
}

/**
 * `guessed` is a nearby caller's route and `default` a fixed one, both marked as such by the server. `error` is no
 * answer, or an error that the truth does not show to be a wrong route. All else is `right` or `wrong` by the truth, or
 * `unchecked`.
 */
export type Score = 'right' | 'wrong' | 'guessed' | 'default' | 'error' | 'unchecked';

export interface BenchQuery {
  /** When it was due, in seconds since the run began. */
  readonly due: number;
  readonly location: Location;
  readonly service: string;
  readonly validation: boolean;
  readonly callId?: string;
  readonly ms: number;
  /** A key of the report's `answers` or `unanswered`. */
  readonly answer: string;
  /** The first URI, or a redirect's target. */
  readonly route?: string;
  readonly score: Score;
  /** The true route, where the answer has another. Null where the truth has none. */
  readonly expected?: string | null;
  readonly cacheStatus?: string;
}

/** Milliseconds. */
export interface Percentiles {
  readonly p50: number;
  readonly p90: number;
  readonly p99: number;
  readonly p999: number;
  readonly max: number;
}

export interface WrongRoute {
  readonly location: Location;
  readonly service: string;
  /** A URI, a redirect's target, or the error that denied the route. */
  readonly got: string;
  /** Null where the truth has no route. */
  readonly expected: string | null;
}

/** The queries that came due in one second of the run, with the number that got each score. */
export interface BenchSecond extends Readonly<Record<Score, number>> {
  readonly second: number;
  readonly queries: number;
  readonly hits: number;
  readonly latencyMs: Pick<Percentiles, 'p50' | 'p99' | 'max'>;
}

export interface BenchResults {
  readonly queries: number;
  readonly seconds: number;
  readonly rate: number;
  readonly latencyMs: Percentiles;
  readonly answers: Readonly<Record<string, number>>;
  readonly unanswered: Readonly<Record<string, number>>;
  /** Of all queries, those with no answer or with an error other than a right `notFound`. */
  readonly errorShare: number;
  /** How many answers were invalid, by what had to be mended. */
  readonly mends: Readonly<Record<string, number>>;
  readonly hitShare: number | null;
  /** Each query counts once. */
  readonly score: Readonly<Record<Score, number>>;
  /** Null without the true coverage. `judged` and `wrong` leave out guessed and default routes. */
  readonly routes: {
    readonly judged: number;
    readonly wrong: number;
    readonly guessedRight: number;
    readonly examples: readonly WrongRoute[];
  } | null;
  /** Why the figures tell more of the load generator than of the server, if they do. */
  readonly bottleneck: string | null;
  readonly timeline: readonly BenchSecond[];
}

/** What `bench --json` prints. */
export interface BenchReport extends BenchResults {
  readonly ok: boolean;
  readonly failures: readonly string[];
}
