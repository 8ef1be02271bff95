import { Counter, Gauge, Registry } from 'prom-client';
import type { Assembly } from '../assemble.js';
import { FLEET_STATES } from '../cache/events.js';
import type { ResolverEvent } from '../resolver/trace.js';
import type { Exchange } from './lost-app.js';
import { outcomeOf } from './outcome.js';

/** Every label takes its values from a fixed list in our own code. */
export class Metrics {
  readonly registry = new Registry();
  readonly #queries = this.#counter('queries_total', 'Queries, each once.', ['type', 'outcome', 'served']);
  readonly #grades = this.#counter(
    'cache_grades_total',
    "Upstream's answers by their grade, and why it was not area.",
    ['grade', 'reason'],
  );
  readonly #contradictions = this.#counter(
    'cache_contradictions_total',
    'Fresh areas with which upstream disagreed.',
    [],
  );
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
    [],
  );
  readonly #faults = this.#counter('faults_total', 'Errors in the resolver itself. Each is a bug, and is logged.', []);

  /** Adds the gauges, which are read when scraped. */
  watch({ cache, resolver }: Assembly): void {
    this.#gauge('cache_entries', 'Entries in memory.', ['kind'], (gauge) => {
      for (const [kind, count] of Object.entries(cache.usage().entries)) gauge.set({ kind }, count);
    });
    this.#gauge('cache_bytes', 'What the cache holds in memory, as an upper estimate.', [], (gauge) =>
      gauge.set(cache.usage().bytes),
    );
    this.#gauge('cache_limit_bytes', 'cache.maxMemory.', [], (gauge) => gauge.set(cache.options.maxMemory));
    this.#gauge('upstream_in_flight', 'Queries that are upstream now.', [], (gauge) => gauge.set(resolver.inFlight));
    const { fleet } = cache;
    if (!fleet) return;
    this.#gauge('redis_state', '1 for the state that Redis is in.', ['state'], (gauge) => {
      for (const state of FLEET_STATES) gauge.set({ state }, Number(state === fleet.state));
    });
    this.#gauge('redis_unsent_flushes', 'Flushes that have not reached Redis.', [], (gauge) =>
      gauge.set(fleet.unsentFlushes),
    );
  }

  exchange({ query, answer, rule, steps }: Exchange): void {
    for (const step of steps) if (step.step === 'redis') this.#redisLookups.inc({ result: step.result });
    this.#queries.inc({ type: query?.type ?? 'unreadable', outcome: outcomeOf(answer), served: rule });
  }

  event(event: ResolverEvent): void {
    switch (event.event) {
      case 'graded':
        this.#grades.inc({ grade: event.grade, reason: event.reason ?? 'none' });
        break;
      case 'contradiction':
        this.#contradictions.inc();
        break;
      case 'trial':
        this.#trials.inc({ verdict: event.verdict });
        break;
      case 'background':
        this.#background.inc({ job: event.job, result: event.dropped ? 'dropped' : 'run' });
        break;
      case 'snapshot':
        this.#snapshots.inc({ action: event.action, result: event.problem ? 'failed' : 'ok' });
        break;
      case 'fleet-write':
        this.#redisWrites.inc({ result: event.result });
        break;
      case 'fleet-break':
        this.#redisBreaks.inc();
        break;
      case 'fault':
        this.#faults.inc();
        break;
    }
  }

  #counter(name: string, help: string, labelNames: readonly string[]): Counter {
    return new Counter({ name: `lost_${name}`, help, labelNames, registers: [this.registry] });
  }

  #gauge(name: string, help: string, labelNames: readonly string[], read: (gauge: Gauge) => void): void {
    const gauge: Gauge = new Gauge({
      name: `lost_${name}`,
      help,
      labelNames,
      registers: [this.registry],
      collect: () => read(gauge),
    });
  }
}
