import { setTimeout as sleep } from 'node:timers/promises';
import { type Assembly, assemble } from '../assemble.js';
import type { Settings } from '../config/load.js';
import type { Intro } from '../console/api-types.js';
import type { ClipFailure } from '../coverage/clipping/failure.js';
import type { PassReport } from '../prefill/round.js';
import type { ResolverEvent } from '../resolver/trace.js';
import { systemClock } from '../runtime/clock.js';
import type { SyncEvent } from '../sync/events.js';
import { adminApp } from './admin/app.js';
import { RecentContradictions } from './admin/console/health.js';
import { type Listener, listen } from './http/listener.js';
import { LogEventService, type LoggingTrouble } from './log-events.js';
import { clientsOf } from './lost/allowed-clients.js';
import { type Exchange, type LostAppParts, lostApp } from './lost/app.js';
import { type Reloaded, type ReloadRequest, reloader } from './reload.js';
import { SyncService, syncStatus } from './sync/service.js';
import { Metrics } from './telemetry/metrics.js';
import { prefillMetrics } from './telemetry/prefill.js';

/** Added to a query's deadline when stopping, for the answer to be sent. */
const SENDING_MS = 500;
/** A Redis that is there has been read by then, so the first call finds a warm cache. One that is not holds up nothing more. */
const JOINING_MS = 300;

export interface Observer {
  exchange(exchange: Exchange): void;
  event(event: ResolverEvent): void;
  reloaded?(result: Reloaded, request: ReloadRequest): void;
  synced?(event: SyncEvent): void;
  prefilled?(report: PassReport): void;
  clipFailed?(failure: ClipFailure): void;
  loggingTrouble?(trouble: LoggingTrouble): void;
  configure?(options: Settings['config']['log']): void;
  readonly droppedLines?: number;
}

export interface Service {
  readonly url: string;
  readonly adminUrl: string;
  readonly assembly: Assembly;
  reload(request?: ReloadRequest): Promise<Reloaded>;
  /** Goes on accepting for `drain` while not ready, lets the queries under way finish, then writes the snapshot. */
  close(): Promise<void>;
}

/** A resolver on its two ports. `load` reads the settings again, for a reload. The console opens with `intro`. */
export async function startService(
  settings: Settings,
  observer: Observer,
  load?: () => Promise<Settings>,
  intro?: Intro,
): Promise<Service> {
  const { config } = settings;
  const metrics = new Metrics();
  const contradictions = new RecentContradictions();
  const report = (event: ResolverEvent): void => {
    metrics.event(event);
    contradictions.hear(event, systemClock.now());
    observer.event(event);
  };
  const onClipFailure = (failure: ClipFailure): void => {
    metrics.clipFailed(failure);
    observer.clipFailed?.(failure);
  };
  const onTrouble = (trouble: LoggingTrouble): void => observer.loggingTrouble?.(trouble);
  const logEvents = new LogEventService(settings, { registry: metrics.registry, report, onTrouble });
  const { onTranscript } = logEvents;
  const assembly = await assemble(settings, { report, onClipFailure, onTranscript });
  await assembly.cache.fleet?.inStep(JOINING_MS);
  const onEvent = (event: SyncEvent): void => observer.synced?.(event);
  const sync = new SyncService(settings, { assembly, registry: metrics.registry, report, onEvent });

  let lost: Listener | undefined;
  let admin: Listener | undefined;
  let ready = true;
  let { token } = config.admin;
  let clients = clientsOf(config.clients);
  const reload = reloader({
    started: settings,
    load,
    async apply(next) {
      if (next.serverTls) lost?.renew(next.serverTls);
      [token, clients] = [next.config.admin.token, clientsOf(next.config.clients)];
      metrics.configure(next);
      logEvents.reconfigure(next);
      observer.configure?.(next.config.log);
      await sync.reconfigure(next);
    },
    onResult(result, requests) {
      if (!requests[0].dryRun) metrics.reloaded(result);
      for (const request of requests) observer.reloaded?.(result, request);
    },
  });
  const parts: LostAppParts = {
    resolver: assembly.resolver,
    requestBytes: config.limits.requestBytes,
    isReady: () => ready,
    mayAsk: (socket) => clients(socket),
    onExchange(exchange) {
      metrics.exchange(exchange);
      observer.exchange(exchange);
    },
    onTranscript,
    onShed: (why) => metrics.shed(why),
    report,
  };
  const stop = async (): Promise<void> => {
    await sync.close();
    await lost?.close(config.upstream.timeout + SENDING_MS);
    await admin?.close(SENDING_MS);
    await assembly.close();
    await logEvents.close();
  };

  metrics.configure(settings);
  prefillMetrics(metrics.registry, assembly.prefill);
  metrics.watch({
    assembly,
    config,
    connections: () => lost?.connections ?? 0,
    droppedLines: () => observer.droppedLines ?? 0,
  });
  try {
    await sync.open();
    lost = await listen(lostApp(parts), config.listen, {
      tls: settings.serverTls,
      peering: sync.peering,
      connections: config.limits.connections,
      onShed: () => metrics.shed('connections'),
      onHandshakeError: () => metrics.shed('handshake'),
    });
    const { isReady } = parts;
    admin = await listen(
      adminApp({
        assembly,
        clock: systemClock,
        metrics,
        token: () => token,
        reload,
        syncStatus: () => syncStatus(sync.states()),
        isReady,
        report,
        console: { config, intro, load, contradictions, peers: () => syncStatus(sync.states()).peers },
      }),
      config.admin.listen,
    );
  } catch (error) {
    await stop();
    throw error;
  }
  sync.start();
  assembly.prefill.start((pass) => observer.prefilled?.(pass));
  logEvents.start();
  return {
    url: lost.url,
    adminUrl: admin.url,
    assembly,
    reload,
    async close() {
      ready = false;
      assembly.prefill.stop();
      await sleep(config.drain);
      await stop();
    },
  };
}
