import type { Registry } from 'prom-client';
import type { Assembly } from '../../../assemble.js';
import type { ContradictionRow, Counts, Health, PeerRow } from '../../../console/api-types.js';
import { formatDate } from '../../../lost/dates.js';
import type { ResolverEvent } from '../../../resolver/trace.js';
import type { ServerState } from '../../../upstream/upstream.js';
import { shorten } from './mapping-summary.js';

/** A screenful. The log has them all. */
const MAX_CONTRADICTIONS = 20;
/** The page asks every few seconds. `GET /upstreams` has them all. */
const MAX_SERVERS = 200;

export class RecentContradictions {
  #list: readonly ContradictionRow[] = [];

  get list(): readonly ContradictionRow[] {
    return this.#list;
  }

  hear(event: ResolverEvent, now: number): void {
    if (event.event !== 'contradiction' || !event.fresh) return;
    const { service, source, cached, upstream, box } = event;
    const newest = {
      time: formatDate(now),
      service,
      source,
      cached: shorten(cached),
      upstream: shorten(upstream),
      box,
    };
    this.#list = [newest, ...this.#list].slice(0, MAX_CONTRADICTIONS);
  }
}

export interface HealthParts {
  readonly assembly: Assembly;
  readonly registry: Registry;
  readonly contradictions: RecentContradictions;
  readonly peers?: () => readonly PeerRow[];
}

/** The counts are those of the metrics, so a query pays nothing for the console. */
export async function healthOf({ assembly, registry, contradictions, peers }: HealthParts): Promise<Health> {
  const { cache, upstream } = assembly;
  const sumBy = async (metric: string, label: string): Promise<Counts> => {
    const sums: Record<string, number> = {};
    for (const { labels, value } of (await registry.getSingleMetric(metric)?.get())?.values ?? []) {
      const key = labels[label];
      if (key !== undefined) sums[key] = (sums[key] ?? 0) + value;
    }
    return sums;
  };
  const servers = upstream.states().sort((a, b) => rankOf(a) - rankOf(b));
  const { bytes, entries } = cache.usage();
  return {
    uptime: process.uptime(),
    served: await sumBy('lost_queries_total', 'served'),
    within: await sumBy('lost_query_duration_seconds', 'le'),
    reasons: await sumBy('lost_cache_grades_total', 'reason'),
    cache: {
      entries: Object.values(entries).reduce((sum, count) => sum + count),
      bytes,
      limit: cache.options.maxMemory,
    },
    redis: cache.fleet?.state,
    servers: servers.slice(0, MAX_SERVERS),
    serversCut: Math.max(0, servers.length - MAX_SERVERS),
    contradictions: contradictions.list,
    peers: peers?.() ?? [],
  };
}

function rankOf({ failing, urls }: ServerState): number {
  if (failing || urls.some(({ state }) => state === 'down')) return 0;
  return urls.some(({ state }) => state === 'up') ? 1 : 2;
}
