/** Joins log events to a running resolver, with their metrics and what the log says about them. */
import { Counter, Gauge, type Registry } from 'prom-client';
import type { Settings } from '../config/load.js';
import type { LogEventKeys } from '../log-events/messages.js';
import { DELIVERY_RESULTS, type DeliveryProgress } from '../log-events/queue.js';
import { LogEventSender } from '../log-events/sender.js';
import type { OnTranscript } from '../lost/transcript.js';
import type { Report } from '../resolver/trace.js';
import { systemClock } from '../runtime/clock.js';

/** A service that keeps failing or refusing gets one line of each kind in this time. */
const LINE_EVERY_MS = 60_000;
const FAILING = 'a logging service takes no events, so they wait';
const OBJECTING = 'a logging service refused an event, or could not verify its signature';
const DROPPING = 'events for a logging service were dropped';

/** Trouble with one logging service. */
export interface LoggingTrouble {
  readonly url: string;
  readonly message: string;
  readonly cause: string;
}

export interface LogEventServiceParts {
  readonly registry: Registry;
  readonly report: Report;
  readonly onTrouble: (trouble: LoggingTrouble) => void;
}

/** Without `logEvents` it starts no thread, and `onTranscript` is undefined, so that no transcript is made. */
export class LogEventService {
  readonly onTranscript: OnTranscript | undefined;
  readonly #sender: LogEventSender | undefined;
  readonly #onTrouble: (trouble: LoggingTrouble) => void;
  readonly #count: (url: string, progress: DeliveryProgress) => void;
  /** When each kind of trouble was last told of each URL. */
  readonly #toldAt = new Map<string, number>();
  #stopping = false;

  constructor(settings: Settings, { registry, report, onTrouble }: LogEventServiceParts) {
    const { logEvents, name, dns } = settings.config;
    this.#onTrouble = onTrouble;
    this.#count = logEventMetrics(registry);
    if (!logEvents) return;

    const { urls, agencyId } = logEvents;
    // Every series starts at 0, so that an alert sees its first rise.
    for (const url of urls) this.#count(url, { counts: {}, queued: 0 });
    const sender = new LogEventSender(
      { urls, identity: { elementId: name, agencyId }, dnsServers: dns.servers, keys: keysOf(settings) },
      {
        clock: systemClock,
        onProgress: (url, progress) => this.#hear(url, progress),
        onFault: (error) => report({ event: 'fault', error }),
      },
    );
    this.#sender = sender;
    this.onTranscript = (transcript) => sender.add(transcript);
  }

  start(): void {
    this.#sender?.start();
  }

  /** Removing `logEvents` takes a restart, and until then the events stay signed. */
  reconfigure(next: Settings): void {
    if (next.config.logEvents) this.#sender?.renew(keysOf(next));
  }

  async close(): Promise<void> {
    this.#stopping = true;
    await this.#sender?.close();
  }

  #hear(url: string, progress: DeliveryProgress): void {
    const { counts, failure, objection } = progress;
    this.#count(url, progress);
    if (failure) this.#tell({ url, message: FAILING, cause: failure });
    if (objection) this.#tell({ url, message: OBJECTING, cause: `HTTP status ${objection}` });
    if (!counts.dropped) return;
    // No scrape follows a stop, so this line is the only record of the loss.
    if (this.#stopping) this.#onTrouble({ url, message: DROPPING, cause: `${counts.dropped} were unsent at the stop` });
    else this.#tell({ url, message: DROPPING, cause: 'its queue is full, or it keeps failing on one event' });
  }

  #tell(trouble: LoggingTrouble): void {
    const [key, now] = [`${trouble.message} ${trouble.url}`, performance.now()];
    if (now - (this.#toldAt.get(key) ?? -Infinity) < LINE_EVERY_MS) return;
    this.#toldAt.set(key, now);
    this.#onTrouble(trouble);
  }
}

function keysOf({ upstreamTls, logEventKey }: Settings): LogEventKeys {
  return { tls: upstreamTls, sign: logEventKey };
}

/** Adds the metrics, and returns what counts a service's progress. Every `url` is from the configuration. */
function logEventMetrics(registry: Registry): (url: string, progress: DeliveryProgress) => void {
  const registers = [registry];
  const gauge = (name: string, help: string): Gauge => new Gauge({ name, help, labelNames: ['url'], registers });
  const events = new Counter({
    name: 'lost_log_events_total',
    help: 'Log events, by what became of them at each logging service.',
    labelNames: ['url', 'result'],
    registers,
  });
  const waiting = gauge('lost_log_events_queued', 'Log events that a logging service has not taken yet.');
  const failing = gauge('lost_logging_service_failing', '1 if the last try to post a log event failed.');
  return (url, { counts, queued, failure }) => {
    for (const result of DELIVERY_RESULTS) events.inc({ url, result }, counts[result] ?? 0);
    waiting.set({ url }, queued);
    failing.set({ url }, Number(failure !== undefined));
  };
}
