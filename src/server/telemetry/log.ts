import { type DestinationStream, type Logger, pino, stdTimeFunctions } from 'pino';
import type { ClipFailure } from '../../coverage/clipping/failure.js';
import type { Location } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { callIdsOf } from '../../lost/call-ids.js';
import type { Mapping } from '../../lost/messages.js';
import type { PassReport } from '../../prefill/round.js';
import { type ResolverEvent, type Step, wasUnconfirmed } from '../../resolver/trace.js';
import type { SyncEvent } from '../../sync/events.js';
import type { LoggingTrouble } from '../log-events.js';
import type { Exchange } from '../lost/app.js';
import type { Reloaded, ReloadRequest } from '../reload.js';
import { logSync } from '../sync/log.js';
import { isoTime } from './iso-time.js';
import { outcomeOf } from './outcome.js';
import { logPrefill } from './prefill.js';

export interface LogOptions {
  readonly level: string;
  readonly queries: boolean;
  readonly locations: boolean;
}

/** A peer's text is cut to this, so that it cannot make a line of a megabyte. */
const MAX_TEXT = 300;
const MAX_URIS = 10;

/** Lines of JSON. None holds a caller's location, unless `locations` is on. */
export class Log {
  readonly logger: Logger;
  readonly #destination: DestinationStream & { readonly dropped?: number };
  #options: LogOptions;

  constructor(options: LogOptions, destination: DestinationStream & { readonly dropped?: number }) {
    this.#destination = destination;
    this.#options = options;
    const formatters = { level: (level: string) => ({ level }) };
    this.logger = pino(
      { level: options.level, base: null, timestamp: stdTimeFunctions.isoTime, formatters },
      destination,
    );
  }

  get droppedLines(): number {
    return this.#destination.dropped ?? 0;
  }

  configure(options: LogOptions): void {
    this.#options = options;
    this.logger.level = options.level;
  }

  reloaded({ ok, ...result }: Reloaded, request: ReloadRequest): void {
    const line = { ...request, ...result };
    if (request.dryRun) this.logger.info(line, `a dry run found that a reload would ${ok ? 'succeed' : 'be refused'}`);
    else if (!ok) this.logger.error(line, 'the reload was refused, and nothing was changed');
    else if (result.needsRestart?.length) this.logger.warn(line, 'reloaded, but some changes need a restart');
    else this.logger.info(line, 'reloaded');
  }

  clipFailed({ origin, reason, cause }: ClipFailure): void {
    const line = { record: origin.slice(0, MAX_TEXT), reason, cause };
    this.logger.warn(line, 'a boundary could not be made whole, so callers get a smaller boundary or none');
  }

  loggingTrouble({ message, ...facts }: LoggingTrouble): void {
    this.logger.warn(facts, message);
  }

  prefilled(report: PassReport): void {
    logPrefill(this.logger, report);
  }

  synced(event: SyncEvent): void {
    logSync(this.logger, event);
  }

  exchange({ query, answer, rule, steps, fetched, boundaryKey, client, ms }: Exchange): void {
    if (!this.#options.queries || !this.logger.isLevelEnabled('info')) return;
    const ids = query && callIdsOf(query);
    const mapping = answer.type === 'findServiceResponse' ? answer.mappings[0] : undefined;
    const graded = steps.findLast((step) => step.step === 'grade');
    const { locations } = this.#options;
    // Upstream's error messages may repeat the location. Ours never do.
    const quotable = locations || (rule !== 'upstream' && rule !== 'failure' && rule !== 'negative');
    const message =
      answer.type === 'errors' && quotable ? answer.exceptions[0].message?.text.slice(0, MAX_TEXT) : undefined;
    const line = {
      level: 'info',
      time: isoTime(Date.now()),
      client,
      callId: ids?.callId?.slice(0, MAX_TEXT),
      incidentTrackingId: ids?.incidentTrackingId?.slice(0, MAX_TEXT),
      type: query?.type,
      service: query && 'service' in query ? query.service : undefined,
      outcome: outcomeOf(answer),
      rule,
      record: steps[0]?.step === 'record' ? steps[0].origin : undefined,
      uris: answer.type === 'findServiceResponse' ? urisOf(answer.mappings) : undefined,
      target: answer.type === 'redirect' ? answer.target : undefined,
      source: mapping?.source ?? (answer.type === 'errors' ? answer.source : undefined),
      sourceId: mapping?.sourceId.slice(0, MAX_TEXT),
      path: 'path' in answer ? answer.path.map(({ source }) => source) : undefined,
      divertedFrom: steps.find((step) => step.step === 'divert')?.from,
      boundary: boundaryKey,
      fetched: fetched === undefined ? undefined : isoTime(fetched),
      unconfirmed: wasUnconfirmed(steps) || undefined,
      grade: graded?.grade,
      reason: graded?.reason,
      cause: causeIn(steps, message),
      location: locations && query && 'location' in query ? summaryOf(query.location) : undefined,
      ms: Math.round(ms * 100) / 100,
      msg: 'query',
    };
    // pino would write the same line, at twice the cost.
    this.#destination.write(`${JSON.stringify(line)}\n`);
  }

  event(event: ResolverEvent): void {
    if (event.event === 'contradiction') {
      const { service, source, boundary, fresh } = event;
      const [sourceId, cached, upstream] = [event.sourceId, event.cached, event.upstream].map((text) =>
        text?.slice(0, MAX_TEXT),
      );
      const line = { service, source, sourceId, boundary, cached, upstream, fresh };
      if (fresh) this.logger.warn(line, 'upstream contradicted a cached area, which gives no more hits');
      else this.logger.info(line, 'upstream contradicted a boundary that was giving no hits');
    } else if (event.event === 'admin') {
      const { client, action, filter, result } = event;
      this.logger.info(
        { client, filter, ...result },
        action === 'flush' ? 'the cache was flushed' : 'an expiry was set',
      );
    } else if (event.event === 'probation') {
      this.logger.warn(
        { source: event.source },
        'a source is on probation: its areas are hits only where upstream has confirmed them',
      );
    } else if (event.event === 'lifted') {
      const line = { source: event.source, sourceId: event.sourceId?.slice(0, MAX_TEXT), by: event.by };
      this.logger.info(line, 'a boundary may give hits again');
    } else if (event.event === 'trial' && event.verdict === 'failed') {
      this.logger.warn(
        { source: event.source },
        "a simple boundary claims too much, so this source's untried ones give no hits",
      );
    } else if (event.event === 'snapshot') {
      const { file, entries, problem } = event;
      if (problem)
        this.logger.warn(
          { file, problem },
          `the snapshot could not be ${event.action === 'read' ? 'read whole' : 'written'}`,
        );
      else if (event.action === 'read') this.logger.info({ file, entries }, 'the snapshot was read');
    } else if (event.event === 'fleet-state') {
      this.logger[event.state === 'up' ? 'info' : 'warn']({ cause: event.cause }, `Redis is ${event.state}`);
    } else if (event.event === 'fleet-break') {
      this.logger.warn(
        'Redis has lost flushes that this node may have missed, so every cached entry now counts as expired',
      );
    } else if (event.event === 'fault') {
      this.logger.error({ err: event.error }, 'a fault in the resolver');
    }
  }
}

function urisOf(mappings: readonly Mapping[]): readonly string[] {
  return (mappings.length === 1 ? mappings[0].uris : mappings.flatMap(({ uris }) => uris)).slice(0, MAX_URIS);
}

/** Why upstream gave no mapping: its own error, our failure, or how the last request ended. `message` is the answer's. */
function causeIn(steps: readonly Step[], message: string | undefined): string | undefined {
  const last = steps.findLast((step) => step.step === 'failure' || step.step === 'error' || step.step === 'ask');
  if (last?.step === 'error') return `${last.server}: ${last.error}${message ? `: ${message}` : ''}`;
  if (message !== undefined) return message;
  if (last?.step === 'failure') return last.cause;
  return last?.step === 'ask' && last.result !== 'ok' ? `${last.server}: ${last.result}` : undefined;
}

/** A polygon may have thousands of points, so its centre stands for it. */
function summaryOf(location: Location): object {
  if (location.kind === 'civic')
    return Object.fromEntries(location.elements.map(({ name, value }) => [name.slice(0, MAX_TEXT), value]));
  return 'rings' in location ? { kind: location.kind, at: centreOf(location) } : location;
}
