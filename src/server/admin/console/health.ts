import type { Registry } from 'prom-client';
import type { Assembly } from '../../../assemble.js';
import type {
  ContradictionRow,
  Counts,
  DiversionRow,
  Health,
  PeerRow,
  PrefillSummary,
  ServerRow,
} from '../../../console/api-types.js';
import { formatDate } from '../../../lost/dates.js';
import type { PrefillStatus } from '../../../prefill/prefill.js';
import { type Diversion, isDiverting } from '../../../resolver/diversions.js';
import type { ResolverEvent } from '../../../resolver/trace.js';
import type { ServerState } from '../../../upstream/upstream.js';
import { shorten } from './summaries.js';

/** A screenful. The log has them all. */
const MAX_CONTRADICTIONS = 20;
/** Of each list, since the page asks every few seconds. `GET /upstreams` has all servers. */
const MAX_ROWS = 200;
/** A server counts as failing only after several errors, but one is reason enough not to show it as well. */
const UNSTEADY_MS = 60_000;
const WORST_FIRST: readonly ServerRow['condition'][] = ['down', 'failing', 'unsteady', 'up', 'unknown'];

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
export async function healthOf(
  { assembly, registry, contradictions, peers }: HealthParts,
  now: number,
): Promise<Health> {
  const { cache, upstream, resolver } = assembly;
  const prefill = assembly.prefill.status;
  const sumBy = async (metric: string, label: string): Promise<Counts> => {
    const sums: Record<string, number> = {};
    for (const { labels, value } of (await registry.getSingleMetric(metric)?.get())?.values ?? []) {
      const key = labels[label];
      if (key !== undefined) sums[key] = (sums[key] ?? 0) + value;
    }
    return sums;
  };
  const servers = upstream
    .states()
    .map((state) => ({ ...state, condition: conditionOf(state, now) }))
    .sort((a, b) => WORST_FIRST.indexOf(a.condition) - WORST_FIRST.indexOf(b.condition));
  const { bytes, entries, observations } = cache.usage();
  return {
    uptime: process.uptime(),
    served: await sumBy('lost_queries_total', 'served'),
    within: await sumBy('lost_query_duration_seconds', 'le'),
    reasons: await sumBy('lost_cache_grades_total', 'reason'),
    checks: await sumBy('lost_cache_checks_total', 'result'),
    cache: {
      mode: cache.mode,
      observations,
      entries: Object.values(entries).reduce((sum, count) => sum + count),
      bytes,
      limit: cache.options.maxMemory,
    },
    redis: cache.fleet?.state,
    prefill: prefill && prefillSummary(prefill, now),
    servers: servers.slice(0, MAX_ROWS),
    serversCut: Math.max(0, servers.length - MAX_ROWS),
    contradictions: contradictions.list,
    probations: cache
      .probations()
      .slice(0, MAX_ROWS)
      .map(({ source, until }) => ({ source, until: formatDate(until) })),
    diversions: diversionRows(resolver.diversions, now),
    expiries: cache.pendingExpiries().map(({ filter, at }) => ({ filter, at: formatDate(at) })),
    peers: peers?.() ?? [],
  };
}

function conditionOf({ failing, urls, lastErrorAt, lastContact }: ServerState, now: number): ServerRow['condition'] {
  if (failing) return urls.length > 0 && urls.every(({ state }) => state === 'down') ? 'down' : 'failing';
  const erred = Date.parse(lastErrorAt ?? '');
  const isLastWord = erred >= (lastContact ? Date.parse(lastContact) : 0);
  if (isLastWord || now - erred < UNSTEADY_MS || urls.some((url) => url.failing || url.state === 'down'))
    return 'unsteady';
  return urls.some(({ state }) => state === 'up') ? 'up' : 'unknown';
}

function prefillSummary({ progress, age, isComplete, every, passes }: PrefillStatus, now: number): PrefillSummary {
  return {
    progress,
    completed: isComplete ? formatDate(now - age) : undefined,
    isBehind: age > 2 * every,
    passes: passes.slice(0, MAX_ROWS).map(({ missing, ...pass }) => ({
      ...pass,
      missing: missing.map((one) => ({
        where: 'row' in one ? `Row ${one.row}` : `${one.km2.toLocaleString('en', { maximumSignificantDigits: 2 })} km²`,
        reason: shorten(one.reason),
        at: 'at' in one ? one.at : undefined,
      })),
    })),
  };
}

function diversionRows(diversions: readonly Diversion[], now: number): DiversionRow[] {
  const dated = (time?: number): string | undefined => (time === undefined ? undefined : formatDate(time));
  return diversions
    .filter(({ expire = Infinity }) => now < expire)
    .sort((a, b) => (a.effective ?? 0) - (b.effective ?? 0))
    .slice(0, MAX_ROWS)
    .map((one) => ({
      from: shorten(one.from),
      to: shorten(one.to),
      inForce: isDiverting(one, now),
      effective: dated(one.effective),
      expire: dated(one.expire),
    }));
}
