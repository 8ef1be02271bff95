/** The one place that builds a resolver from a configuration. */
import { Cache } from './cache/cache.js';
import type { SharedStore } from './cache/fleet/shared-store.js';
import { SnapshotFile } from './cache/storage/snapshot-file.js';
import type { Settings } from './config/load.js';
import { Pipeline } from './resolver/resolver.js';
import type { Report } from './resolver/trace.js';
import { type Clock, systemClock } from './runtime/clock.js';
import { createNetwork } from './upstream/network.js';
import type { Network } from './upstream/transport.js';
import { Upstream } from './upstream/upstream.js';

/** What a resolver takes from outside. The defaults are the real ones. */
export interface Dependencies {
  readonly clock?: Clock;
  readonly random?: () => number;
  /** One that is handed in stays open after `close`. */
  readonly transport?: Network;
  /** In the place of `cache.redis`. It too stays open. */
  readonly store?: SharedStore;
  readonly report?: Report;
}

export interface Assembly {
  readonly resolver: Pipeline;
  readonly cache: Cache;
  readonly upstream: Upstream;
  /** Takes the tables, `servers` and upstream's TLS from newer settings. The cache and the queries under way stay. */
  reconfigure(settings: Settings): void;
  /** Ends all work, and writes the snapshot. */
  close(): Promise<void>;
}

export async function assemble(settings: Settings, surroundings: Dependencies = {}): Promise<Assembly> {
  const { config } = settings;
  const { clock = systemClock, random = Math.random, report = () => {} } = surroundings;
  const { timeout, allow } = config.upstream;
  const { responseBytes, inFlight } = config.limits;

  const transport =
    surroundings.transport ??
    createNetwork({ dnsServers: config.dns.servers, allow, responseBytes, tls: settings.upstreamTls }, clock);
  const upstream = new Upstream({ servers: config.servers, timeout }, clock, transport);
  const cache = new Cache(config.cache, clock, report);
  const snapshot = config.stateDir ? new SnapshotFile(config.stateDir, cache.holdings, clock, report) : undefined;
  await snapshot?.open();
  const store = surroundings.store ?? (await redisOf(settings));
  if (store) cache.join(store);
  const resolver = new Pipeline(
    { name: config.name, recursion: config.recursion, timeout, inFlight, staleAfter: config.cache.staleAfter },
    { tables: settings, cache, upstream, clock, random, report },
  );

  return {
    resolver,
    cache,
    upstream,
    reconfigure(next) {
      transport.renew?.(next.upstreamTls);
      upstream.configure(next.config.servers);
      resolver.tables.coverage.close();
      resolver.tables = next;
    },
    async close() {
      upstream.close();
      if (!surroundings.transport) await transport.close();
      await resolver.tables.coverage.close();
      cache.fleet?.close();
      if (!surroundings.store) await store?.close();
      await snapshot?.close();
    },
  };
}

async function redisOf({ config, redisTls }: Settings): Promise<SharedStore | undefined> {
  if (!config.cache.redis) return undefined;
  const { RedisStore } = await import('./cache/fleet/redis/store.js');
  return new RedisStore({ ...config.cache.redis, tls: redisTls });
}
