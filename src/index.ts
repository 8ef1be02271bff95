/**
 * The library. What needs more than XML and HTTP is loaded when it is first used, since some of those packages set
 * globals of their own as they load.
 */
import { demand } from './client/arguments.js';
import type { Query } from './lost/messages.js';
import type { Resolution } from './resolver/trace.js';
import type { Clock } from './runtime/clock.js';
import { checkForestOptions } from './tools/forest/check-options.js';
import type { Faults, Forest, Listening } from './tools/forest/types.js';
import type { Network } from './upstream/transport.js';

export { type Client, type ClientOptions, createClient, NoAnswerError, type Reply } from './client/client.js';
export { findService } from './client/queries.js';
export { ConfigError } from './config/problems.js';
export type { Location } from './location/location.js';
export { LostError } from './lost/errors.js';
export type { Answer, Mapping, Query } from './lost/messages.js';
export { readAnswer, readQuery } from './lost/reader.js';
export { write as writeMessage } from './lost/writer.js';
export { TransportError } from './upstream/transport.js';
export type { Clock, Forest, Resolution };

/** In the place of DNS and HTTP. */
export type Transport = Pick<Network, 'naptr' | 'send'>;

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

/**
 * A resolver in this process, which listens on no port. Rejects with a ConfigError.
 * @param config The path of a configuration file, or its keys.
 * @example await createResolver({ name: 'resolver.example', coverage: [{ server: 'guide.example' }] })
 */
export async function createResolver(
  config: string | Readonly<Record<string, unknown>>,
  { clock, transport }: ResolverOptions = {},
): Promise<Resolver> {
  const { loadSettings, settingsFrom } = await import('./config/load.js');
  const { localResolver } = await import('./client/local-resolver.js');
  const settings = await (typeof config === 'string' ? loadSettings(config) : settingsFrom(config));
  const network: Network | undefined = transport && {
    naptr: (name) => transport.naptr(name),
    send: (request) => transport.send(request),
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
