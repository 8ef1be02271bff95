/** The one place that builds a resolver from a configuration. */
import { Cache } from './cache/cache.js';
import type { SharedStore } from './cache/fleet/shared-store.js';
import { SnapshotFile } from './cache/storage/snapshot-file.js';
import type { Settings } from './config/load.js';
import { urlsByServer } from './config/servers.js';
import type { ClipFailure } from './coverage/clipping/failure.js';
import type { OnTranscript } from './lost/transcript.js';
import { Prefill } from './prefill/prefill.js';
import type { Tables } from './resolver/local-answers.js';
import { Pipeline } from './resolver/resolver.js';
import type { Report } from './resolver/trace.js';
import { type Clock, systemClock, within } from './runtime/clock.js';
import { DnsSnapshot } from './upstream/dns/snapshot.js';
import { createNetwork } from './upstream/network.js';
import type { Network } from './upstream/transport.js';
import { Upstream } from './upstream/upstream.js';

/** The longest that the start waits for a small table's boundaries. */
const CLIPPING_MS = 3000;

/** What a resolver takes from outside. The defaults are the real ones. */
export interface Dependencies {
  readonly clock?: Clock;
  readonly random?: () => number;
  /** One that is handed in stays open after `close`. */
  readonly transport?: Network;
  /** In the place of `cache.redis`. It too stays open. */
  readonly store?: SharedStore;
  /** In the place of `stateDir`: fills the cache before it joins its fleet. */
  readonly restore?: (cache: Cache) => Promise<unknown>;
  readonly report?: Report;
  /** For each query that the real transport sends. */
  readonly onTranscript?: OnTranscript;
  readonly onClipFailure?: (failure: ClipFailure) => void;
}

export interface Assembly {
  readonly resolver: Pipeline;
  readonly cache: Cache;
  readonly upstream: Upstream;
  /** It asks nothing until it is started. */
  readonly prefill: Prefill;
  /** Puts other tables to use, and closes the coverage table that they replace. */
  setTables(tables: Tables): void;
  /** Takes the tables, `servers` and upstream's TLS from newer settings. The cache and the queries under way stay. */
  reconfigure(settings: Settings): void;
  /** Ends all work, and writes the snapshot. */
  close(): Promise<void>;
}

export async function assemble(settings: Settings, dependencies: Dependencies = {}): Promise<Assembly> {
  const { config } = settings;
  const { clock = systemClock, random = Math.random, report = () => {}, onClipFailure = () => {} } = dependencies;
  const { onTranscript } = dependencies;
  const { timeout, allow } = config.upstream;
  const { responseBytes, inFlight } = config.limits;

  const dnsSnapshot = config.stateDir
    ? new DnsSnapshot(config.stateDir, clock, (problem) => report({ event: 'snapshot', ...problem }))
    : undefined;
  await dnsSnapshot?.open();
  const transport =
    dependencies.transport ??
    createNetwork(
      {
        dnsServers: config.dns.servers,
        dnsSnapshot,
        allow,
        responseBytes,
        onTranscript,
        tls: settings.upstreamTls,
        tlsByServer: settings.tlsByServer,
      },
      clock,
    );
  const upstream = new Upstream({ servers: urlsByServer(config.servers), timeout, dnsSnapshot }, clock, transport);
  const store = dependencies.store ?? (await redisOf(settings));
  const cache = new Cache(config.cache, { clock, report, store });
  const snapshot = config.stateDir ? new SnapshotFile(config.stateDir, cache, clock, report) : undefined;
  await snapshot?.open();
  await dependencies.restore?.(cache);
  cache.start();
  const resolver = new Pipeline(
    { name: config.name, recursion: config.recursion, timeout, inFlight, staleAfter: config.cache.staleAfter },
    { tables: settings, cache, upstream, clock, random, report },
  );
  const setTables = (tables: Tables): void => {
    if (tables.coverage !== resolver.tables.coverage) resolver.tables.coverage.close();
    tables.coverage.onClipFailure(onClipFailure);
    resolver.tables = tables;
  };
  setTables(settings);
  resolver.diversions = config.divert;
  const prefill = new Prefill(settings.prefill, { resolver, lastResort: config.cache.lastResort, clock, report });
  // Then even the first caller gets a whole boundary, and not a square that stands in for it.
  if (settings.coverage.isSmall) await within(systemClock, CLIPPING_MS, settings.coverage.tryBoundaries(clock.now()));

  return {
    resolver,
    cache,
    upstream,
    prefill,
    setTables,
    reconfigure(next) {
      transport.renew?.(next.upstreamTls, next.tlsByServer);
      upstream.configure(urlsByServer(next.config.servers));
      setTables(next);
      resolver.diversions = next.config.divert;
      cache.mode = next.config.cache.mode;
      prefill.configure(next.prefill);
    },
    async close() {
      prefill.stop();
      upstream.close();
      if (!dependencies.transport) await transport.close();
      await resolver.tables.coverage.close();
      cache.close();
      if (!dependencies.store) await store?.close();
      await snapshot?.close();
      await dnsSnapshot?.close();
    },
  };
}

async function redisOf({ config, redisTls }: Settings): Promise<SharedStore | undefined> {
  if (!config.cache.redis) return undefined;
  const { RedisStore } = await import('./cache/fleet/redis/store.js');
  return new RedisStore({ ...config.cache.redis, tls: redisTls });
}
