/**
 * The library. What needs more than XML and HTTP is loaded when it is first used, since some of those packages set
 * globals of their own as they load.
 */

import { demand } from './client/arguments.js';
import type { Configuration } from './config/configuration.js';
import type { Answer, Query } from './lost/messages.js';
import type { Resolution } from './resolver/trace.js';
import type { Clock } from './runtime/clock.js';
import type { BenchOptions, BenchReport } from './tools/bench/types.js';
import { checkForestOptions } from './tools/forest/check-options.js';
import type { Faults, Forest, Listening } from './tools/forest/types.js';
import type { InspectOptions, InspectReport } from './tools/inspect/types.js';
import type { Network, TransportRequest } from './upstream/transport.js';

export { type Client, type ClientOptions, createClient, NoAnswerError, type Reply } from './client/client.js';
export { findService } from './client/queries.js';
export { ConfigError } from './config/problems.js';
export type {
  ArcBand,
  Box,
  Circle,
  CivicAddress,
  Ellipse,
  Location,
  Point,
  Polygon,
  Position,
  Shape,
} from './location/location.js';
export { LostError } from './lost/errors.js';
export type { Mend } from './lost/mends.js';
export type {
  Answer,
  Errors,
  FindService,
  FindServiceResponse,
  GetBoundary,
  ListServices,
  ListServicesByLocation,
  Mapping,
  Query,
  Redirect,
} from './lost/messages.js';
export { readAnswer, readQuery } from './lost/reader.js';
export { write as writeMessage } from './lost/writer.js';
export type { BenchQuery } from './tools/bench/types.js';
export type { Finding } from './tools/inspect/types.js';
export { TransportError } from './upstream/transport.js';
export type { BenchOptions, BenchReport, Clock, Configuration, Forest, InspectOptions, InspectReport, Resolution };

/** In the place of DNS and HTTP. */
export interface Transport extends Pick<Network, 'naptr'> {
  /** Rejects with a TransportError. Any other error says nothing about the server's health. */
  send(request: TransportRequest): Promise<Answer>;
}

export interface Resolver {
  /** A LoST error is an answer too. */
  resolve(query: Query): Promise<Resolution>;
  close(): Promise<void>;
}

export interface ResolverOptions {
  readonly clock?: Clock;
  readonly transport?: Transport;
}

export interface ForestOptions extends Faults, Listening {
  /** Coverage files, one for each server. Without any, the demo's counties. */
  readonly files?: readonly string[];
}

/** For a configuration whose keys the compiler does not know, such as a parsed file. */
export function createResolver<Keys extends Readonly<Record<string, unknown>>>(
  config: string | (Keys & (string extends keyof Keys ? unknown : never)),
  options?: ResolverOptions,
): Promise<Resolver>;
/**
 * A resolver in this process, which listens on no port. Rejects with a ConfigError.
 * @param config The path of a configuration file, or its keys.
 * @example await createResolver({ name: 'resolver.example', coverage: [{ server: 'guide.example' }] })
 */
export function createResolver(config: string | Configuration, options?: ResolverOptions): Promise<Resolver>;
export async function createResolver(
  config: string | object,
  { clock, transport }: ResolverOptions = {},
): Promise<Resolver> {
  const { loadSettings, settingsFrom } = await import('./config/load.js');
  const { localResolver } = await import('./client/local-resolver.js');
  const settings = await (typeof config === 'string' ? loadSettings(config) : settingsFrom(config));
  const network: Network | undefined = transport && {
    naptr: (name) => transport.naptr(name),
    send: ({ cancellation, ...request }) => transport.send({ ...request, signal: cancellation.signal }),
    async close() {},
  };
  return localResolver(settings, { clock, transport: network });
}

/**
 * Simulated LoST servers on loopback. Rejects with a ConfigError.
 * @example await startForest({ files: ['counties.geojson'], latency: [20, 80], errors: 0.01 })
 */
export async function startForest({ files = [], ...options }: ForestOptions = {}): Promise<Forest> {
  demand(Array.isArray(files), 'files', 'a list of paths', files);
  checkForestOptions(options);
  const { membersOf } = await import('./tools/forest/members.js');
  const forest = await import('./tools/forest/forest.js');
  return forest.serveForest(await membersOf(files), options);
}

/**
 * Loads a LoST server as the `bench` command does. Rejects with a ConfigError, or with a NoAnswerError if the server
 * cannot be reached at all.
 * @example const { ok, score } = await bench('http://127.0.0.1:8080/', { rate: 100, truth: ['counties.geojson'] })
 */
export async function bench(url: string, options: BenchOptions): Promise<BenchReport> {
  const { benchServer } = await import('./tools/bench/bench.js');
  return benchServer(url, options);
}

/**
 * Checks a LoST server as the `inspect` command does. Rejects as `bench` does.
 * @example const { ok, findings } = await inspect('http://127.0.0.1:8080/', { region: 'state.geojson' })
 */
export async function inspect(url: string, options: InspectOptions): Promise<InspectReport> {
  const { inspectServer } = await import('./tools/inspect/inspect.js');
  const { withoutCredentials } = await import('./upstream/attempt.js');
  return (await inspectServer(url, options, ['--server', withoutCredentials(url)])).report;
}
