import type { Query } from '../../lost/messages.js';
import type { Clock } from '../../runtime/clock.js';
import { type AskResult, type Attempt, type FailureKind, type Outcome, withoutCredentials } from '../attempt.js';
import type { Listing } from '../dns/discovery.js';
import { type Call, type Endpoint, SILENCE } from './endpoint.js';
import type { ExchangeResult } from './exchange.js';

/** Longer than a healthy server takes, and short enough that several get their turn before the deadline. */
const HEAD_START_MS = 300;
/** Keeps the message of a long list readable. The trace has the rest. */
const MAX_CAUSES = 3;

export interface RaceContext {
  readonly clock: Clock;
  find(target: string, validation: boolean): { listing: Listing; endpoints: readonly Endpoint[] };
  /** The race holds no timer and no call any more. */
  onEnd(race: Race): void;
}

/** One of the equal servers. */
interface Lane {
  readonly target: string;
  listing: Listing;
  endpoints: readonly Endpoint[];
  /** Its DNS lookup has had its head start. */
  waitedFor: boolean;
}

interface Runner extends Call {
  readonly lane: Lane;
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
  readonly #tried = new Set<Endpoint>();
  readonly #running = new Set<Runner>();
  readonly #causes = new Set<string>();
  #lanes: readonly Lane[] = [];
  /** Undefined once the outcome is known. */
  #resolve: ((outcome: Outcome) => void) | undefined;
  #onDown: Attempt['onDown'];
  #kind: FailureKind = 'serverError';
  /** A server's own <errors>, which says more than ours could. */
  #refusal: Outcome | undefined;
  /** Who has the head start right now. */
  #turn: { readonly lookup: Lane | undefined; readonly cancel: () => void } | undefined;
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
    // All lookups start at once, so that a stand-in's URLs are at hand when it is needed.
    this.#lanes = targets.map((target) => ({ target, waitedFor: false, ...this.#context.find(target, validation) }));
    if (deadline <= this.#started) return void this.#expire();
    this.#cancelDeadline = this.#clock.after(deadline - this.#started, () => this.#expire());
    for (const lane of this.#lanes) this.#watch(lane, false);
    this.#tellIfDown();
    this.#advance();
  }

  /** Gives the outcome. Calls that were sent run on, since their end tells whether their URL is up. */
  settle(outcome: Outcome): void {
    this.#resolve?.(outcome);
    this.#resolve = undefined;
    this.#turn?.cancel();
    for (const runner of this.#running) if (runner.endpoint.withdraw(runner)) this.#running.delete(runner);
    if (!this.#running.size) this.stop();
  }

  /** Gives up the calls that still run. */
  stop(): void {
    this.#cancelDeadline?.();
    for (const runner of this.#running) runner.endpoint.giveUp(runner);
    this.#running.clear();
    this.#context.onEnd(this);
  }

  #watch(lane: Lane, waited: boolean): void {
    const { next, result } = lane.listing;
    if (next) next.then(() => this.#lookedUp(lane));
    else if (waited || result === 'stale' || result === 'failed') this.#reportDns(lane.listing);
    if (next || lane.endpoints.length) return;
    this.#blame(lane, result === 'failed' ? 'its DNS lookup failed' : 'no LoST URL is known for this name');
  }

  #lookedUp(lane: Lane): void {
    if (!this.#resolve) return;
    Object.assign(lane, this.#context.find(lane.target, this.#attempt.validation));
    this.#watch(lane, true);
    this.#tellIfDown();
    if (!this.#turn || (this.#turn.lookup === lane && !lane.listing.hopeful)) this.#advance();
  }

  /** Gives the next lookup or URL its turn, or ends the race if there is nothing left to wait for. */
  #advance(): void {
    this.#turn?.cancel();
    this.#turn = undefined;
    if (!this.#resolve) return;
    if (this.#clock.now() >= this.#attempt.deadline) return void this.#expire();
    const { lane, endpoint } = this.#next() ?? {};
    if (lane && endpoint) this.#run(lane, endpoint);
    else if (lane) lane.waitedFor = true;

    const more = this.#lanes.some(({ listing }) => listing.next) || this.#next() !== undefined;
    if (lane && more) {
      const cancel = this.#clock.after(HEAD_START_MS, () => this.#advance());
      this.#turn = { lookup: endpoint ? undefined : lane, cancel };
    }
    if (!more && !this.#running.size) this.#fail();
  }

  #next(): { lane: Lane; endpoint?: Endpoint } | undefined {
    for (const lane of this.#lanes) {
      if (lane.listing.hopeful && !lane.waitedFor) return { lane };
      const endpoint = lane.endpoints.find((one) => !one.down && !this.#tried.has(one));
      if (endpoint) return { lane, endpoint };
    }
    for (const lane of this.#lanes) {
      const endpoint = lane.endpoints.find((one) => !this.#tried.has(one));
      if (endpoint) return { lane, endpoint };
    }
    return undefined;
  }

  #run(lane: Lane, endpoint: Endpoint): void {
    const done = (reply: ExchangeResult) => this.#heard(runner, reply);
    const runner = { lane, endpoint, server: lane.listing.server, query: this.#query, at: this.#clock.now(), done };
    this.#tried.add(endpoint);
    this.#running.add(runner);
    endpoint.ask(runner);
  }

  #heard(runner: Runner, reply: ExchangeResult): void {
    if (!this.#running.delete(runner)) return;
    if (!this.#resolve) {
      if (!this.#running.size) this.stop();
      return;
    }
    if (reply.result === 'ok') for (const loser of this.#running) this.#reportAsk(loser, 'overtaken');
    this.#reportAsk(runner, reply.result);
    if ('answer' in reply) {
      const outcome = { target: runner.lane.target, server: runner.server, answer: reply.answer };
      if (reply.result === 'ok') return void this.settle(outcome);
      this.#refusal ??= outcome;
    } else {
      this.#blame(runner.lane, reply.cause, reply.kind);
    }
    this.#advance();
    this.#tellIfDown();
  }

  #expire(): void {
    if (this.#resolve) {
      for (const runner of this.#running) {
        this.#reportAsk(runner, 'timeout');
        this.#blame(runner.lane, SILENCE.cause);
      }
      for (const lane of this.#lanes) {
        if (lane.listing.next && !lane.endpoints.length) {
          this.#reportDns(lane.listing);
          this.#blame(lane, 'no answer from DNS in time');
        } else if (!this.#causes.size) this.#blame(lane, 'no time was left to ask it');
      }
      this.#kind = 'serverTimeout';
      this.#fail();
    }
    this.stop();
  }

  #fail(): void {
    const message = [...this.#causes].slice(0, MAX_CAUSES).join('; ') || 'there is no server to ask';
    this.settle(this.#refusal ?? { failure: this.#kind, message });
  }

  #blame(lane: Lane, cause: string, kind?: FailureKind): void {
    this.#causes.add(`${lane.listing.server}: ${cause}`);
    if (kind === 'serverTimeout') this.#kind = kind;
  }

  #tellIfDown(): void {
    const onDown = this.#onDown;
    if (!onDown || !this.#resolve) return;
    const hopeless = ({ listing, endpoints }: Lane) => !listing.pending && endpoints.every(({ down }) => down);
    // Names that do not exist are no outage.
    if (!this.#lanes.every(hopeless) || this.#lanes.every(({ listing }) => listing.result === 'none')) return;
    this.#onDown = undefined;
    onDown(() => this.#lanes.every(hopeless));
  }

  #reportDns({ server, result, urls }: Listing): void {
    const ms = this.#clock.now() - this.#started;
    this.#attempt.report?.({ step: 'dns', server, result, urls: urls.map(withoutCredentials), ms });
  }

  #reportAsk({ server, endpoint, at }: Runner, result: AskResult): void {
    this.#attempt.report?.({ step: 'ask', server, url: endpoint.label, result, ms: this.#clock.now() - at });
  }
}
