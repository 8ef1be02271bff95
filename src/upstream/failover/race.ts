import type { Query } from '../../lost/messages.js';
import type { Clock } from '../../runtime/clock.js';
import { type AskResult, type Attempt, type FailureKind, type Outcome, withoutCredentials } from '../attempt.js';
import { dnsProblemOf, type ServerUrls } from '../dns/discovery.js';
import { type Call, type Endpoint, SILENCE } from './endpoint.js';
import type { ExchangeResult } from './exchange.js';

/** Longer than a healthy server takes, and short enough that several get their turn before the deadline. */
const HEAD_START_MS = 300;
/** Keeps the message of a long list readable. The trace has the rest. */
const MAX_CAUSES = 3;

export interface RaceContext {
  readonly clock: Clock;
  find(target: string, validation: boolean): { listing: ServerUrls; endpoints: readonly Endpoint[] };
  isDown(targets: readonly string[], validation: boolean): boolean;
  /** The race holds no timer and no call any more. */
  onEnd(race: Race): void;
}

/** One of the equal servers. */
interface Candidate {
  readonly target: string;
  listing: ServerUrls;
  endpoints: readonly Endpoint[];
  /** Its DNS lookup has had its head start. */
  waitedFor: boolean;
}

interface RunningCall extends Call {
  readonly candidate: Candidate;
  readonly endpoint: Endpoint;
  readonly at: number;
}

/** One question on its way to equal servers. Each URL has a head start on the next, and the first answer wins. */
export class Race {
  readonly #context: RaceContext;
  readonly #clock: Clock;
  readonly #query: Query;
  readonly #attempt: Attempt;
  readonly #started: number;
  readonly #tried: Endpoint[] = [];
  readonly #running = new Set<RunningCall>();
  readonly #causes: string[] = [];
  #targets: readonly string[] = [];
  #candidates: readonly Candidate[] = [];
  /** Undefined once the outcome is known. */
  #resolve: ((outcome: Outcome) => void) | undefined;
  #onDown: Attempt['onDown'];
  #kind: FailureKind = 'serverError';
  /** A server's own <errors>, which says more than ours could. */
  #serverError: Outcome | undefined;
  /** Who has the head start right now. */
  #turn: { readonly lookup: Candidate | undefined; readonly cancel: () => void } | undefined;
  #cancelDeadline: (() => void) | undefined;

  constructor(context: RaceContext, query: Query, attempt: Attempt, resolve: (outcome: Outcome) => void) {
    this.#context = context;
    this.#clock = context.clock;
    this.#query = query;
    this.#attempt = attempt;
    this.#resolve = resolve;
    this.#onDown = attempt.onDown;
    this.#started = this.#clock.now();
  }

  start(targets: readonly string[]): void {
    const { deadline, validation } = this.#attempt;
    this.#targets = targets;
    // All lookups start at once, so that a stand-in's URLs are at hand when it is needed.
    this.#candidates = targets.map((target) => {
      const { listing, endpoints } = this.#context.find(target, validation);
      return { target, listing, endpoints, waitedFor: false };
    });
    if (deadline <= this.#started) return void this.#expire();
    this.#cancelDeadline = this.#clock.after(deadline - this.#started, () => this.#expire());
    for (const candidate of this.#candidates) this.#watch(candidate, false);
    this.#tellIfDown();
    this.#advance();
  }

  /** Gives the outcome. Calls that were sent run on, since their end tells whether their URL is up. */
  settle(outcome: Outcome): void {
    this.#resolve?.(outcome);
    this.#resolve = undefined;
    this.#turn?.cancel();
    for (const call of this.#running) if (call.endpoint.withdraw(call)) this.#running.delete(call);
    if (!this.#running.size) this.stop();
  }

  /** Gives up the calls that still run. */
  stop(): void {
    this.#cancelDeadline?.();
    for (const call of this.#running) call.endpoint.giveUp(call);
    this.#running.clear();
    this.#context.onEnd(this);
  }

  #watch(candidate: Candidate, waited: boolean): void {
    const { next, result } = candidate.listing;
    if (next) next.then(() => this.#lookedUp(candidate));
    else if (waited || result === 'stale' || result === 'failed') this.#reportDns(candidate.listing);
    const problem = next ? undefined : dnsProblemOf(candidate.listing);
    if (problem) this.#noteCause(candidate, problem);
  }

  #lookedUp(candidate: Candidate): void {
    // Also once the race is decided, so that a stand-by server that DNS does not know is noticed.
    Object.assign(candidate, this.#context.find(candidate.target, this.#attempt.validation));
    if (!this.#resolve) return;
    this.#watch(candidate, true);
    this.#tellIfDown();
    if (!this.#turn || (this.#turn.lookup === candidate && !candidate.listing.worthWaiting)) this.#advance();
  }

  /** Gives the next lookup or URL its turn, or ends the race if there is nothing left to wait for. */
  #advance(): void {
    this.#turn?.cancel();
    this.#turn = undefined;
    if (!this.#resolve) return;
    if (this.#clock.now() >= this.#attempt.deadline) return void this.#expire();
    const { candidate, endpoint } = this.#next() ?? {};
    if (candidate && endpoint) this.#run(candidate, endpoint);
    else if (candidate) candidate.waitedFor = true;

    const more = this.#candidates.some(({ listing }) => listing.next) || this.#next() !== undefined;
    if (candidate && more) {
      const cancel = this.#clock.after(HEAD_START_MS, () => this.#advance());
      this.#turn = { lookup: endpoint ? undefined : candidate, cancel };
    }
    if (!more && !this.#running.size) this.#fail();
  }

  /** In the order of the list, but URLs that are failing come after the others, and those that are down come last. */
  #next(): { candidate: Candidate; endpoint?: Endpoint } | undefined {
    for (const candidate of this.#candidates) {
      if (candidate.listing.worthWaiting && !candidate.waitedFor) return { candidate };
      const endpoint = candidate.endpoints.find((one) => one.keepsItsTurn && !this.#tried.includes(one));
      if (endpoint) return { candidate, endpoint };
    }
    return this.#firstUntried((one) => one.failing) ?? this.#firstUntried((one) => one.down);
  }

  #firstUntried(test: (endpoint: Endpoint) => boolean): { candidate: Candidate; endpoint: Endpoint } | undefined {
    for (const candidate of this.#candidates) {
      const endpoint = candidate.endpoints.find((one) => test(one) && !this.#tried.includes(one));
      if (endpoint) return { candidate, endpoint };
    }
    return undefined;
  }

  #run(candidate: Candidate, endpoint: Endpoint): void {
    const done = (reply: ExchangeResult) => this.#onResult(call, reply);
    const call = {
      candidate,
      endpoint,
      server: candidate.listing.server,
      query: this.#query,
      at: this.#clock.now(),
      done,
    };
    this.#tried.push(endpoint);
    this.#running.add(call);
    endpoint.ask(call);
  }

  #onResult(call: RunningCall, reply: ExchangeResult): void {
    if (!this.#running.delete(call)) return;
    if (!this.#resolve) {
      if (!this.#running.size) this.stop();
      return;
    }
    if (reply.result === 'ok') for (const loser of this.#running) this.#reportAsk(loser, 'overtaken');
    this.#reportAsk(call, reply.result);
    if ('answer' in reply) {
      const outcome = { target: call.candidate.target, server: call.server, answer: reply.answer };
      if (reply.result === 'ok') return void this.settle(outcome);
      this.#serverError ??= outcome;
    } else {
      this.#noteCause(call.candidate, reply.cause, reply.kind);
    }
    this.#advance();
    this.#tellIfDown();
  }

  #expire(): void {
    if (this.#resolve) {
      for (const call of this.#running) {
        this.#reportAsk(call, 'timeout');
        this.#noteCause(call.candidate, SILENCE.cause);
      }
      for (const candidate of this.#candidates) {
        if (candidate.listing.next && !candidate.endpoints.length) {
          this.#reportDns(candidate.listing);
          this.#noteCause(candidate, 'no answer from DNS in time');
        } else if (!this.#causes.length) this.#noteCause(candidate, 'no time was left to ask it');
      }
      this.#kind = 'serverTimeout';
      this.#fail();
    }
    this.stop();
  }

  #fail(): void {
    const message = [...new Set(this.#causes)].slice(0, MAX_CAUSES).join('; ') || 'there is no server to ask';
    this.settle(this.#serverError ?? { failure: this.#kind, message });
  }

  #noteCause(candidate: Candidate, cause: string, kind?: FailureKind): void {
    this.#causes.push(`${candidate.listing.server}: ${cause}`);
    if (kind === 'serverTimeout') this.#kind = kind;
  }

  #tellIfDown(): void {
    const onDown = this.#onDown;
    if (!onDown || !this.#resolve || this.#candidates.some(hasUrlThatIsNotDown)) return;
    if (!this.#context.isDown(this.#targets, this.#attempt.validation)) return;
    this.#onDown = undefined;
    onDown();
  }

  #reportDns({ server, result, urls }: ServerUrls): void {
    const ms = this.#clock.now() - this.#started;
    this.#attempt.report?.({ step: 'dns', server, result, urls: urls.map(withoutCredentials), ms });
  }

  #reportAsk({ server, endpoint, at }: RunningCall, result: AskResult): void {
    this.#attempt.report?.({ step: 'ask', server, url: endpoint.label, result, ms: this.#clock.now() - at });
  }
}

function hasUrlThatIsNotDown({ endpoints }: Candidate): boolean {
  return endpoints.some(({ down }) => !down);
}
