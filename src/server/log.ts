import { type DestinationStream, type Logger, pino, stdTimeFunctions } from 'pino';
import { callIdsOf } from '../lost/call-ids.js';
import type { ResolverEvent } from '../resolver/trace.js';
import type { Exchange } from './lost-app.js';
import { outcomeOf } from './outcome.js';

export interface LogOptions {
  readonly level: string;
  readonly queries: boolean;
}

/** A peer's text is cut to this, so that it cannot make a line of a megabyte. */
const MAX_TEXT = 300;
const MAX_URIS = 10;

/** Lines of JSON. None holds a caller's location. */
export class Log {
  readonly logger: Logger;
  readonly #options: LogOptions;

  constructor(options: LogOptions, destination: DestinationStream) {
    this.#options = options;
    const formatters = { level: (level: string) => ({ level }) };
    this.logger = pino(
      { level: options.level, base: null, timestamp: stdTimeFunctions.isoTime, formatters },
      destination,
    );
  }

  exchange({ query, answer, rule, steps, client, ms }: Exchange): void {
    if (!this.#options.queries) return;
    const ids = query && callIdsOf(query);
    const graded = steps.findLast((step) => step.step === 'grade');
    // Only our own messages are logged. Upstream's may repeat the location.
    const own = answer.type === 'errors' && rule === 'refused' ? answer.exceptions[0].message?.text : undefined;
    const line = {
      client,
      callId: ids?.callId?.slice(0, MAX_TEXT),
      incidentTrackingId: ids?.incidentTrackingId?.slice(0, MAX_TEXT),
      type: query?.type,
      service: query && 'service' in query ? query.service : undefined,
      outcome: outcomeOf(answer),
      rule,
      uris:
        answer.type === 'findServiceResponse'
          ? answer.mappings.flatMap(({ uris }) => uris).slice(0, MAX_URIS)
          : undefined,
      target: answer.type === 'redirect' ? answer.target : undefined,
      source: answer.type === 'errors' ? answer.source : undefined,
      path: 'path' in answer ? answer.path.map(({ source }) => source) : undefined,
      grade: graded?.grade,
      reason: graded?.reason,
      cause: own ?? steps.findLast((step) => step.step === 'failure')?.cause,
      ms: Math.round(ms * 100) / 100,
    };
    this.logger.info(line, 'query');
  }

  event(event: ResolverEvent): void {
    if (event.event === 'contradiction') {
      const { service, source, cached, upstream } = event;
      const line = { service, source, cached: cached.slice(0, MAX_TEXT), upstream: upstream.slice(0, MAX_TEXT) };
      this.logger.warn(line, 'upstream contradicted a cached area, which gives no more hits');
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
