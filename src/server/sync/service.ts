/** Joins LoST-Sync to a running resolver. Only `serve` comes here, so no other command syncs. */
import type { Registry } from 'prom-client';
import type { Assembly } from '../../assemble.js';
import type { Settings } from '../../config/load.js';
import type { PeerRow } from '../../console/api-types.js';
import type { Report as ResolverReport } from '../../resolver/trace.js';
import { systemClock } from '../../runtime/clock.js';
import type { ReportSync, SyncEvent } from '../../sync/events.js';
import { type PeerState, Sync, type SyncedTable } from '../../sync/sync.js';
import type { TlsOptions } from '../../upstream/http/dialer.js';
import type { Peering } from '../http/listener.js';
import { syncMetrics } from './metrics.js';
import { SyncPort } from './port.js';

export interface SyncServiceParts {
  readonly assembly: Assembly;
  readonly registry: Registry;
  readonly report: ResolverReport;
  readonly onEvent: (event: SyncEvent) => void;
}

/** With no peers it refuses every message of LoST-Sync, and leaves the tables alone. */
export class SyncService {
  readonly peering: Peering;
  readonly #assembly: Assembly;
  readonly #sync: Sync | undefined;

  constructor(settings: Settings, { assembly, registry, report: onFault, onEvent }: SyncServiceParts) {
    const { name, sync: limits, cache, stateDir, dns } = settings.config;
    const report: ReportSync = (event) => {
      if (event.event === 'fault') return onFault(event);
      count(event);
      onEvent(event);
    };
    const { interval, timeout, maxBytes } = limits;
    const rest = { name, interval, timeout, maxBytes, stateDir, maxStale: cache.maxStale, dnsServers: dns.servers };
    const parts = { clock: systemClock, report, install: (table: SyncedTable) => this.#install(table) };
    this.#assembly = assembly;
    this.#sync = settings.sync && new Sync({ ...settings.sync, ...rest, tls: clientTlsOf(settings) }, parts);
    const count = syncMetrics(registry, () => this.states());
    const port = new SyncPort(name, this.#sync, systemClock, report);
    this.peering = { take: (request, response) => port.take(request, response), timeout: this.#sync && timeout };
  }

  /** Before the first query: puts the stored records into the table. */
  async open(): Promise<void> {
    await this.#sync?.open(this.#assembly.resolver.tables.coverage.records);
  }

  start(): void {
    this.#sync?.start();
  }

  /** Replaces `assembly.reconfigure`, which alone would leave queries without the learned records for a moment. */
  async reconfigure(next: Settings): Promise<void> {
    const { tables } = this.#assembly.resolver;
    this.#assembly.reconfigure(this.#sync ? { ...next, ...tables, fallback: next.fallback } : next);
    await this.#sync?.reconfigure(next.coverage.records, clientTlsOf(next));
  }

  states(): PeerState[] {
    return this.#sync?.states() ?? [];
  }

  async close(): Promise<void> {
    await this.#sync?.close();
  }

  #install(table: SyncedTable): void {
    this.#assembly.setTables({ ...this.#assembly.resolver.tables, ...table });
  }
}

/** Without a certificate for upstream, we show peers the certificate of our own port. */
function clientTlsOf({ upstreamTls, serverTls }: Settings): TlsOptions {
  return upstreamTls.cert ? upstreamTls : { ...upstreamTls, cert: serverTls?.cert, key: serverTls?.key };
}

/** The body of `GET /sync`. */
export function syncStatus(states: readonly PeerState[]): { peers: PeerRow[] } {
  const dated = (state: PeerState) => ({
    ...state,
    lastSuccess: state.lastSuccess === undefined ? undefined : new Date(state.lastSuccess).toISOString(),
  });
  return { peers: states.map(dated) };
}
