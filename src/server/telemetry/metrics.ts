import { X509Certificate } from 'node:crypto';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { Assembly } from '../../assemble.js';
import { FLEET_STATES } from '../../cache/events.js';
import { isEmergency } from '../../cache/question.js';
import type { Settings } from '../../config/load.js';
import { CLIP_REASONS, type ClipFailure } from '../../coverage/clipping/failure.js';
import { isValidator } from '../../lost/call-ids.js';
import { hasWarning } from '../../lost/errors.js';
import { isDiverting } from '../../resolver/diversions.js';
import { type ResolverEvent, type Rule, wasUnconfirmed } from '../../resolver/trace.js';
import type { UpstreamStep } from '../../upstream/upstream.js';
import type { Exchange, Shed } from '../lost/app.js';
import type { Reloaded } from '../reload.js';
import { DurationHistogram, FrequentCounter, type MetricOptions } from './frequent-metrics.js';
import { outcomeOf } from './outcome.js';
import { ServerLabels } from './server-labels.js';

/** The rules that can pass on upstream's default mapping. Our own defaults carry the same warning. */
const FROM_UPSTREAM: readonly Rule[] = ['upstream', 'question', 'stale'];

export interface Watched {
  readonly assembly: Assembly;
  readonly config: Settings['config'];
  readonly connections: () => number;
  readonly droppedLines: () => number;
}

/** Every label but `server` takes its values from a fixed list in our own code, or from the configuration. */
export class Metrics {
  readonly registry = new Registry();
  readonly #servers = new ServerLabels();
  #services: { readonly areaServices: readonly string[] } = { areaServices: [] };
  readonly #queries = this.#frequent(
    'queries_total',
    'Queries, each once.',
    ['type', 'emergency', 'outcome', 'served'],
    'served',
  );
  readonly #queryTime = this.#histogram('query_duration_seconds', "From a query's last byte to our answer.", 'served');
  readonly #shed = this.#counter(
    'shed_total',
    'Requests and connections that were turned away without a LoST answer.',
    ['reason'],
  );
  readonly #asks = this.#frequent(
    'upstream_requests_total',
    'Requests to upstream servers.',
    ['server', 'result'],
    'server',
  );
  readonly #askTime = this.#histogram(
    'upstream_duration_seconds',
    'The time that upstream took for an answer.',
    'server',
  );
  readonly #defaultMappings = this.#counter(
    'upstream_default_mappings_total',
    'Queries that got a mapping which upstream itself called a default.',
    ['emergency'],
  );
  readonly #lookups = this.#counter('dns_lookups_total', 'U-NAPTR lookups that a query waited for, or that failed.', [
    'result',
  ]);
  readonly #grades = this.#frequent(
    'cache_grades_total',
    "Upstream's answers by their grade, and why it was not area.",
    ['grade', 'reason'],
    'reason',
  );
  readonly #contradictions = this.#counter('cache_contradictions_total', 'Fresh areas with which upstream disagreed.');
  readonly #checks = this.#counter(
    'cache_checks_total',
    "Upstream's answers to questions that the cache had a fresh answer for.",
    ['result'],
  );
  readonly #unconfirmed = this.#counter(
    'cache_unconfirmed_total',
    'Callers in a fresh area who got no hit, for want of confirmation.',
  );
  readonly #probations = this.#counter('cache_probations_total', 'Times that this node put a source on probation.');
  readonly #diverted = this.#counter('diverted_calls_total', 'Answers that a diversion has replaced.', ['from', 'to']);
  readonly #lifted = this.#counter('cache_lifted_total', 'Contradictions that this node ended early.', ['by']);
  readonly #trials = this.#counter('cache_trials_total', 'Trials of simple boundaries.', ['verdict']);
  readonly #background = this.#counter('background_jobs_total', 'Work that no caller waits for.', ['job', 'result']);
  readonly #snapshots = this.#counter('snapshots_total', "Reads and writes of the cache's snapshot.", [
    'action',
    'result',
  ]);
  readonly #redisLookups = this.#counter('redis_lookups_total', 'Queries that asked Redis, by what they then found.', [
    'result',
  ]);
  readonly #redisWrites = this.#counter('redis_writes_total', 'Entries for Redis.', ['result']);
  readonly #redisBreaks = this.#counter(
    'redis_breaks_total',
    'Times that flushes may have been missed, so that all entries expired.',
  );
  readonly #reloads = this.#counter('reloads_total', 'Reloads of the configuration.', ['result']);
  readonly #reloadOk = this.#gauge('last_reload_successful', '0 if the last reload was refused.');
  readonly #needsRestart = this.#gauge('restart_pending', '1 if the last reload found changes that need a restart.');
  readonly #records = this.#gauge('coverage_records', 'Records in the tables.', ['table']);
  readonly #clipFailures = this.#counter('boundary_failures_total', 'Boundaries that could not be made whole.', [
    'reason',
  ]);
  readonly #expiry = this.#gauge('certificate_expiry_timestamp_seconds', 'When a certificate of ours expires.', [
    'use',
    'server',
  ]);
  readonly #faults = this.#counter('faults_total', 'Errors in the resolver itself. Each is a bug, and is logged.');

  constructor() {
    // An alert on a rise cannot see the first event of a series that did not exist before it.
    for (const served of ['stale', 'last-resort', 'nearby', 'fallback'] as const)
      this.#queries.inc(['findService', 'true', 'ok', served], 0);
    for (const outcome of ['serverError', 'serverTimeout'])
      this.#queries.inc(['findService', 'true', outcome, 'failure'], 0);
    for (const result of ['ok', 'failed']) this.#reloads.inc({ result }, 0);
    for (const action of ['read', 'write']) this.#snapshots.inc({ action, result: 'failed' }, 0);
    for (const result of ['agreed', 'differed']) this.#checks.inc({ result }, 0);
    this.#trials.inc({ verdict: 'failed' }, 0);
    for (const reason of CLIP_REASONS) this.#clipFailures.inc({ reason }, 0);
    for (const emergency of ['true', 'false']) this.#defaultMappings.inc({ emergency }, 0);
    this.#reloadOk.set(1);
  }

  /** Adds what is read when scraped. */
  watch({ assembly: { cache, resolver, upstream }, config, connections, droppedLines }: Watched): void {
    const { fleet } = cache;
    this.#services = cache.options;
    collectDefaultMetrics({ register: this.registry, prefix: 'lost_', eventLoopMonitoringPrecision: 20 });
    this.#gauge('cache_entries', 'Entries in memory.', ['kind'], (gauge) => {
      for (const [kind, count] of Object.entries(cache.usage().entries)) gauge.set({ kind }, count);
    });
    this.#gauge('cache_bytes', 'What the cache holds in memory, as an upper estimate.', [], (gauge) =>
      gauge.set(cache.usage().bytes),
    );
    this.#gauge('cache_observations', 'Cells for which memory holds what upstream last said.', [], (gauge) =>
      gauge.set(cache.usage().observations),
    );
    this.#gauge('cache_sources_on_probation', 'Sources whose areas need confirming.', [], (gauge) =>
      gauge.set(cache.probations().length),
    );
    this.#gauge('cache_pending_expiries', 'Expiries that are set for a later time.', [], (gauge) =>
      gauge.set(cache.pendingExpiries().length),
    );
    this.#gauge(
      'diversions_in_force',
      'For each configured diversion, 1 while it is in force.',
      ['from', 'to'],
      (gauge) => {
        gauge.reset();
        for (const diversion of resolver.diversions)
          gauge.inc({ from: diversion.from, to: diversion.to }, Number(isDiverting(diversion, Date.now())));
      },
    );
    this.#gauge('cache_limit_bytes', 'cache.maxMemory.').set(cache.options.maxMemory);
    this.#gauge('connections', 'Open connections on the LoST port.', [], (gauge) => gauge.set(connections()));
    this.#gauge('upstream_in_flight', 'Queries that are upstream now.', [], (gauge) => gauge.set(resolver.inFlight));
    this.#gauge('upstream_in_flight_limit', 'limits.inFlight.').set(config.limits.inFlight);
    this.#gauge('upstream_urls', "A server's URLs in each state.", ['server', 'state'], (gauge) => {
      gauge.reset();
      for (const { server, urls } of upstream.states())
        for (const { state } of urls) gauge.inc({ server: this.#servers.of(server), state });
    });
    this.#gauge('redis_state', '1 for the state that Redis is in.', ['state'], (gauge) => {
      if (fleet) for (const state of FLEET_STATES) gauge.set({ state }, Number(state === fleet.state));
    });
    this.#gauge('redis_unsent_flushes', 'Flushes that have not reached Redis.', [], (gauge) =>
      gauge.set(fleet?.unsentFlushes ?? 0),
    );
    this.#counter('log_dropped_lines_total', 'Lines that standard output did not take.', [], (counter) => {
      counter.reset();
      counter.inc(droppedLines());
    });
  }

  /** At the start, and after each reload. */
  configure(settings: Settings): void {
    const { coverage, fallback, serverTls, upstreamTls } = settings;
    this.#servers.configure(settings);
    for (const { from, to } of settings.config.divert) this.#diverted.inc({ from, to }, 0);
    this.#records.set({ table: 'coverage' }, coverage.records.length);
    this.#records.set({ table: 'fallback' }, fallback.records.length);

    this.#expiry.reset();
    for (const [use, pem] of Object.entries({
      server: serverTls?.cert,
      upstream: upstreamTls.cert,
      redis: settings.redisTls?.cert,
      logEvents: settings.logEventKey?.cert,
    })) {
      if (pem) this.#expiry.set({ use }, endOf(pem));
    }
    for (const [server, { cert }] of Object.entries(settings.tlsByServer)) {
      if (cert) this.#expiry.set({ use: 'upstream', server }, endOf(cert));
    }
  }

  exchange({ query, answer, rule, steps, ms }: Exchange): void {
    for (const step of steps) {
      if (step.step === 'redis') this.#redisLookups.inc({ result: step.result });
      else if (step.step === 'divert') this.#diverted.inc({ from: step.from, to: step.to });
    }
    if (wasUnconfirmed(steps)) this.#unconfirmed.inc();
    const isCall =
      query?.type === 'findService' && !isValidator(query) && isEmergency(query.service.toLowerCase(), this.#services);
    const emergency = isCall ? 'true' : 'false';
    this.#queries.inc([query?.type ?? 'unreadable', emergency, outcomeOf(answer), rule]);
    this.#queryTime.observe(rule, ms / 1000);
    if (FROM_UPSTREAM.includes(rule) && hasWarning(answer, 'defaultMappingReturned'))
      this.#defaultMappings.inc({ emergency });
  }

  clipFailed({ reason }: ClipFailure): void {
    this.#clipFailures.inc({ reason });
  }

  shed(reason: Shed): void {
    this.#shed.inc({ reason });
  }

  reloaded(result: Reloaded): void {
    this.#reloads.inc({ result: result.ok ? 'ok' : 'failed' });
    this.#reloadOk.set(Number(result.ok));
    if (result.ok) this.#needsRestart.set(Number(result.needsRestart.length > 0));
  }

  event(event: ResolverEvent): void {
    if (event.event === 'upstream') this.#upstream(event.step);
    else if (event.event === 'graded') this.#grades.inc([event.grade, event.reason ?? 'none']);
    else if (event.event === 'contradiction') this.#contradictions.inc(Number(event.fresh));
    else if (event.event === 'compared') this.#checks.inc({ result: event.agreed ? 'agreed' : 'differed' });
    else if (event.event === 'probation') this.#probations.inc();
    else if (event.event === 'lifted') this.#lifted.inc({ by: event.by });
    else if (event.event === 'trial') this.#trials.inc({ verdict: event.verdict });
    else if (event.event === 'background')
      this.#background.inc({ job: event.job, result: event.dropped ? 'dropped' : 'run' });
    else if (event.event === 'snapshot')
      this.#snapshots.inc({ action: event.action, result: event.problem ? 'failed' : 'ok' });
    else if (event.event === 'fleet-write') this.#redisWrites.inc({ result: event.result });
    else if (event.event === 'fleet-break') this.#redisBreaks.inc();
    else if (event.event === 'fault') this.#faults.inc();
  }

  #upstream(step: UpstreamStep): void {
    if (step.step === 'dns') return void this.#lookups.inc({ result: step.result });
    const server = this.#servers.of(step.server, step.result === 'ok');
    this.#asks.inc([server, step.result]);
    if (step.result === 'ok') this.#askTime.observe(server, step.ms / 1000);
  }

  #counter(name: string, help: string, labelNames: readonly string[] = [], read?: (counter: Counter) => void): Counter {
    const counter: Counter = new Counter({ ...this.#named(name, help, labelNames), collect: () => read?.(counter) });
    return counter;
  }

  #gauge(name: string, help: string, labelNames: readonly string[] = [], read?: (gauge: Gauge) => void): Gauge {
    const gauge: Gauge = new Gauge({ ...this.#named(name, help, labelNames), collect: () => read?.(gauge) });
    return gauge;
  }

  #frequent(name: string, help: string, labelNames: readonly string[], groupBy: string): FrequentCounter {
    return new FrequentCounter(this.#named(name, help, labelNames), groupBy);
  }

  #histogram(name: string, help: string, labelName: string): DurationHistogram {
    return new DurationHistogram(this.#named(name, help, [labelName]));
  }

  #named(name: string, help: string, labelNames: readonly string[]): MetricOptions {
    return { name: `lost_${name}`, help, labelNames, registers: [this.registry] };
  }
}

/** In seconds since 1970. */
function endOf(certificate: string): number {
  return Date.parse(new X509Certificate(certificate).validTo) / 1000;
}
