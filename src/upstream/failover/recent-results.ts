import { isError } from '../../lost/errors.js';
import type { ExchangeResult } from './exchange.js';

/** How many results "of late" means. */
const WINDOW = 8;
/** Fewer may be one caller's odd query and its repetition. */
const MIN_FAILURES = 3;

/** Tells whether a URL that is up is failing: it says that it is busy, or it has mostly failed of late. */
export class RecentResults {
  /** Oldest first, and true for a failure. */
  readonly #results: boolean[] = [];
  #sinceGoodAnswer = 0;
  #failing = false;

  /** One good answer ends it. */
  get failing(): boolean {
    return this.#failing;
  }

  add(reply: ExchangeResult): void {
    const failed = reply.result !== 'ok';
    this.#sinceGoodAnswer = failed ? this.#sinceGoodAnswer + 1 : 0;
    if (this.#sinceGoodAnswer >= WINDOW) this.#failing = true;
    if (!reflectsOnServer(reply)) return;
    if (this.#results.push(failed) > WINDOW) this.#results.shift();
    this.#failing = failed && (this.#failing || ('reason' in reply && reply.reason === 'busy') || this.#mostlyFailed());
  }

  #mostlyFailed(): boolean {
    const failures = this.#results.filter(Boolean).length;
    return failures >= MIN_FAILURES && 2 * failures > this.#results.length;
  }
}

/**
 * Any client can earn `loop` or `badRequest` from a sound server, and a connection that fails marks a URL down instead.
 * So these count only where nothing else comes.
 */
function reflectsOnServer(reply: ExchangeResult): boolean {
  if ('answer' in reply) return !isError(reply.answer, 'loop', 'badRequest');
  return reply.replied === true || reply.reason === 'dropped' || reply.result === 'timeout';
}
