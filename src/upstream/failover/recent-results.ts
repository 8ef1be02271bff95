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
  #failing = false;

  /** One good answer ends it. */
  get failing(): boolean {
    return this.#failing;
  }

  add(reply: ExchangeResult): void {
    if (!reflectsOnServer(reply)) return;
    const failed = reply.result !== 'ok';
    if (this.#results.push(failed) > WINDOW) this.#results.shift();
    this.#failing = failed && (this.#failing || ('reason' in reply && reply.reason === 'busy') || this.#mostlyFailed());
  }

  #mostlyFailed(): boolean {
    const failures = this.#results.filter(Boolean).length;
    return failures >= MIN_FAILURES && 2 * failures > this.#results.length;
  }
}

/** Any client can earn `loop` or `badRequest` from a sound server, and a query that was never sent says nothing. */
function reflectsOnServer(reply: ExchangeResult): boolean {
  if ('answer' in reply) return !isError(reply.answer, 'loop', 'badRequest');
  return reply.replied === true || reply.reason === 'dropped' || reply.result === 'timeout';
}
