import type { Query } from '../../lost/messages.js';
import { Cancellation } from '../../runtime/cancellation.js';
import type { Clock } from '../../runtime/clock.js';
import { TransientMap } from '../../runtime/transient-map.js';
import { withoutCredentials } from '../attempt.js';
import type { Network } from '../transport.js';
import { type ExchangeResult, errorIn, exchange, type Fault } from './exchange.js';
import { Prober } from './prober.js';
import { RecentResults } from './recent-results.js';

/** A URL that was asked late in a query's time may be silent only because the deadline was near. */
const FAIR_SHARE = 0.5;
/** Callers' attempts on a URL that is down: enough that one lost packet fails nobody, and no flood. */
const MAX_ATTEMPTS_WHILE_DOWN = 4;
/** Sent or waiting. Far above any sane limit on queries in flight, which does not count the losers of races. */
const MAX_CALLS = 10_000;
/** Outlasts the lulls between calls, yet a URL that left DNS is not probed for ever. */
const UNWANTED_MS = 10 * 60_000;
/**
 * A failing URL that has had no query for this long takes its usual turn once. Only a real query can show that it is
 * well: some servers fail every probe, and others answer probes while their data is gone.
 */
const RETRY_FAILING_MS = 5000;
/** The weight of a new sample in the latency, as TCP has it (RFC 6298). */
const SMOOTHING = 1 / 8;

/** Cheap for a server, and it holds no location. */
export const PROBE: Query = { type: 'listServices', path: [] };
export const SILENCE: Fault = { result: 'timeout', kind: 'serverTimeout', cause: 'no answer in time' };
const OVERLOAD: Fault = { result: 'skipped', kind: 'serverError', cause: 'too many queries wait for it' };

export interface UrlState {
  readonly url: string;
  readonly state: 'up' | 'down' | 'unknown';
  /** It is up, but says that it is busy or mostly fails. */
  readonly failing: boolean;
  /** Smoothed, in milliseconds. */
  readonly latency?: number;
}

export interface Call {
  readonly server: string;
  readonly query: Query;
  /** Never called from within `ask`, nor for a call that was withdrawn or given up. */
  readonly done: (reply: ExchangeResult) => void;
}

interface EndpointOptions {
  readonly url: string;
  readonly discovered: boolean;
  readonly timeout: number;
}

/** One URL: whether it is up and well, and who may ask it while it is down. */
export class Endpoint {
  /** Without credentials. */
  readonly label: string;
  lastError: { readonly cause: string; readonly at: number } | undefined;
  /** When the last HTTP reply came. */
  lastContact: number | undefined;
  readonly #options: EndpointOptions;
  readonly #clock: Clock;
  readonly #transport: Network;
  readonly #sent = new TransientMap<Call, { cancellation: Cancellation; at: number; replies: number }>();
  /** Those of the calls sent that callers made while the URL was down, and the callers that share them. */
  readonly #sentWhileDown = new Set<Call>();
  readonly #waiting = new Set<Call>();
  #state: UrlState['state'] = 'unknown';
  #results = new RecentResults();
  #askedAt = Number.NEGATIVE_INFINITY;
  #latency: number | undefined;
  #replies = 0;
  #prober: Prober | undefined;
  #server = '';
  #wantedAt = 0;
  #retired = false;

  constructor(options: EndpointOptions, clock: Clock, transport: Network) {
    this.label = withoutCredentials(options.url);
    this.#options = options;
    this.#clock = clock;
    this.#transport = transport;
  }

  get down(): boolean {
    return this.#state === 'down';
  }

  /** It takes connections, but says that it is busy or mostly fails. */
  get failing(): boolean {
    return !this.down && this.#results.failing;
  }

  /** It is asked in its place in the list, and not after all the others. */
  get keepsItsTurn(): boolean {
    return !this.down && !(this.failing && this.#askedWithin(RETRY_FAILING_MS));
  }

  /** By a caller: probes do not count. */
  #askedWithin(ms: number): boolean {
    // The clock may have been set back.
    return Math.abs(this.#clock.now() - this.#askedAt) < ms;
  }

  state(): UrlState {
    const state = { url: this.label, state: this.#state, failing: this.failing };
    return this.#latency === undefined ? state : { ...state, latency: Math.round(this.#latency) };
  }

  /** A caller could have used this URL, so it is worth probing. */
  want(server: string): void {
    this.#server = server;
    this.#wantedAt = this.#clock.now();
  }

  ask(call: Call): void {
    if (this.#sent.size + this.#waiting.size >= MAX_CALLS) {
      queueMicrotask(() => call.done(OVERLOAD));
    } else if (this.down && this.#sentWhileDown.size >= MAX_ATTEMPTS_WHILE_DOWN) {
      this.#waiting.add(call);
    } else {
      if (this.down) this.#sentWhileDown.add(call);
      this.#askedAt = this.#clock.now();
      this.#send(call);
    }
  }

  /** Takes back a call that has not been sent, and says whether it was one. */
  withdraw(call: Call): boolean {
    return this.#waiting.delete(call);
  }

  /** The call's time is up. */
  giveUp(call: Call): void {
    const sent = this.#sent.get(call);
    if (this.withdraw(call) || !sent) return;
    this.#sent.delete(call);
    sent.cancellation.cancel();
    const fair = this.#clock.now() - sent.at >= FAIR_SHARE * this.#options.timeout;
    if (fair) this.#record(SILENCE);
    this.#ended(call, fair && sent.replies === this.#replies ? SILENCE : undefined);
  }

  /** Ends the probing for good. Calls still work. */
  retire(): void {
    this.#retired = true;
    this.#prober?.stop();
  }

  #send(call: Call): void {
    const { url, discovered } = this.#options;
    const sent = { cancellation: new Cancellation(), at: this.#clock.now(), replies: this.#replies };
    this.#sent.set(call, sent);
    const request = { url, discovered, server: call.server, query: call.query, cancellation: sent.cancellation };
    exchange(this.#transport, request).then((reply) => {
      const awaited = this.#sent.delete(call);
      // Also for a call that was given up: its reply may have begun, and only not ended.
      if (reply.replied) this.#replied(this.#clock.now() - sent.at);
      if (!awaited) return;
      // Some sound servers answer every probe with an error.
      if (call.query !== PROBE || !reply.replied) this.#record(reply);
      const unreachable = reply.replied === false && reply.reason !== 'dropped';
      this.#ended(call, unreachable && sent.replies === this.#replies ? reply : undefined);
      call.done(reply);
    });
  }

  #record(reply: ExchangeResult): void {
    this.#results.add(reply);
    const cause = reply.result === 'ok' ? undefined : errorIn(reply);
    if (cause) this.lastError = { cause, at: this.#clock.now() };
  }

  #replied(ms: number): void {
    this.lastContact = this.#clock.now();
    this.#replies++;
    this.#latency = this.#latency === undefined ? ms : this.#latency + SMOOTHING * (ms - this.#latency);
    this.#become('up');
  }

  /** `proof` is the fault, if it shows that the URL is down. */
  #ended(call: Call, proof: Fault | undefined): void {
    if (proof) this.#become('down');
    if (!this.#sentWhileDown.delete(call)) return;
    if (!proof) return void this.#admitWaiting();
    const shared: Fault = { result: 'skipped', kind: proof.kind, cause: proof.cause };
    for (const waiting of this.#takeWaiting()) queueMicrotask(() => waiting.done(shared));
  }

  #become(state: UrlState['state']): void {
    if (state === this.#state) return;
    // A server that is back has probably been restarted, and starts with a clean record.
    if (this.down) this.#results = new RecentResults();
    this.#state = state;
    if (state === 'down') {
      if (!this.#retired) this.#prober = new Prober(this.#clock, this.#options.timeout, (done) => this.#probe(done));
      return;
    }
    this.#prober?.stop();
    this.#sentWhileDown.clear();
    this.#admitWaiting();
  }

  #admitWaiting(): void {
    for (const call of this.#takeWaiting()) this.ask(call);
  }

  #takeWaiting(): Call[] {
    const calls = [...this.#waiting];
    this.#waiting.clear();
    return calls;
  }

  #probe(done: () => void): () => void {
    const call = { server: this.#server, query: PROBE, done };
    // Without probes the mark would grow old, and "down" lets a caller be given a doubtful route.
    if (this.#clock.now() - this.#wantedAt >= UNWANTED_MS) this.#become('unknown');
    else this.#send(call);
    return () => {
      // A probe can only clear the mark, so its silence is not judged.
      const sent = this.#sent.get(call);
      this.#sent.delete(call);
      sent?.cancellation.cancel();
    };
  }
}
