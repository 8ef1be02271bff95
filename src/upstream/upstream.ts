import { LRUCache } from 'lru-cache';
import type { Query } from '../lost/messages.js';
import { isHttpUrl } from '../lost/names.js';
import type { Clock } from '../runtime/clock.js';
import { TransientMap } from '../runtime/transient-map.js';
import type { Attempt, Outcome } from './attempt.js';
import { Discovery, type ServerUrls } from './dns/discovery.js';
import type { DnsSnapshot } from './dns/snapshot.js';
import { Endpoint } from './failover/endpoint.js';
import { Race, type RaceContext } from './failover/race.js';
import { type ServerState, serverStateOf } from './server-state.js';
import type { Network } from './transport.js';

export type { AskResult, Attempt, DnsResult, Outcome, UpstreamStep } from './attempt.js';
export type { ServerState };

/** More than one for each county of the United States, yet no endless chain of redirects can fill the memory. */
const MAX_DISCOVERED = 4096;

const STOPPING: Outcome = { failure: 'serverError', message: 'the resolver is stopping' };

export interface UpstreamOptions {
  /** Names that skip DNS, with their URLs in order of preference. */
  readonly servers: Readonly<Record<string, readonly string[]>>;
  /** Milliseconds that a whole query may take. Silence is judged against it, and a probe gets as long. */
  readonly timeout: number;
  readonly dnsSnapshot?: DnsSnapshot;
}

/**
 * Gets one answer from one server, or from one list of equal servers. It follows no LoST redirect.
 *
 * @example
 * const outcome = await upstream.ask(['guide1.example', 'guide2.example'], query, { deadline, validation: false });
 */
export class Upstream {
  readonly #options: UpstreamOptions;
  readonly #clock: Clock;
  readonly #transport: Network;
  readonly #discovery: Discovery;
  readonly #context: RaceContext;
  readonly #races = new TransientMap<Race, Race>();
  // Apart, since the address policy may forbid as discovered the very URL that works as configured.
  readonly #configured = new Map<string, Endpoint>();
  readonly #discovered = new LRUCache<string, Endpoint>({ max: MAX_DISCOVERED, dispose: (old) => old.retire() });
  /** Where each discovered target last led. */
  readonly #seen = new LRUCache<string, ServerUrls>({ max: MAX_DISCOVERED });
  /** The targets behind a name in a <via>, which need not be the name that leads to the server. */
  readonly #aliases = new LRUCache<string, readonly string[]>({ max: MAX_DISCOVERED });
  #closed = false;

  constructor(options: UpstreamOptions, clock: Clock, transport: Network) {
    this.#options = options;
    this.#clock = clock;
    this.#transport = transport;
    this.#discovery = new Discovery(options.servers, clock, transport, options.dnsSnapshot?.naptr);
    this.#context = {
      clock,
      find: (target, validation) => this.#find(target, validation),
      isDown: (targets, validation) => this.isDown(targets, validation),
      onEnd: (race) => this.#races.delete(race),
    };
  }

  /** A target is a server's name or an HTTP(S) URL. Never rejects, and settles by the deadline. */
  ask(targets: readonly string[], query: Query, attempt: Attempt): Promise<Outcome> {
    if (this.#closed) return Promise.resolve(STOPPING);
    if (attempt.alias !== undefined) this.#aliases.set(attempt.alias.toLowerCase(), targets);
    // A clock that was set back since the last hop has moved the deadline far off.
    const deadline = Math.min(attempt.deadline, this.#clock.now() + this.#options.timeout);
    return new Promise((resolve) => {
      const race = new Race(this.#context, query, { ...attempt, deadline }, resolve);
      this.#races.set(race, race);
      race.start(targets);
    });
  }

  /**
   * Whether none of these equal servers can be reached, as far as is known: each has only URLs that are down, or DNS
   * fails for it. Names that do not exist are no outage. It asks nobody, so a server that was never asked is not down.
   */
  isDown(targets: readonly string[], validation = false): boolean {
    const listings = targets.flatMap((target) => this.#lastListings(target, validation));
    const isUnreachable = (listing: ServerUrls | undefined): boolean =>
      listing !== undefined && !listing.pending && listing.urls.every((url) => this.#known(listing).get(url)?.down);
    return listings.every(isUnreachable) && listings.some((listing) => listing?.result !== 'none');
  }

  /** Whether all of these equal servers are failing, but for those that are down. */
  isFailing(targets: readonly string[]): boolean {
    const endpoints = targets
      .flatMap((target) => this.#lastListings(target, false))
      .flatMap((listing) =>
        listing && !listing.pending ? listing.urls.map((url) => this.#known(listing).get(url)) : [undefined],
      );
    return (
      endpoints.every((endpoint) => endpoint?.failing || endpoint?.down) &&
      endpoints.some((endpoint) => endpoint?.failing)
    );
  }

  /** Replaces `servers`. What is known of a URL that stays is kept. */
  configure(servers: UpstreamOptions['servers']): void {
    this.#discovery.configure(servers);
    const urls = new Set(Object.values(servers).flat());
    for (const [url, endpoint] of this.#configured) {
      if (urls.has(url)) continue;
      endpoint.retire();
      this.#configured.delete(url);
    }
  }

  /** The configured servers, then by name those that were looked up in DNS, found or not. */
  states(): ServerState[] {
    const servers = new Map<string, { listing: ServerUrls; endpoints: Set<Endpoint> }>();
    const seen = [...this.#seen.values()].sort((a, b) => a.server.localeCompare(b.server));
    for (const listing of [...this.#discovery.configured(), ...seen]) {
      const { server, urls, discovered } = listing;
      const known = servers.get(server.toLowerCase()) ?? { listing, endpoints: new Set() };
      servers.set(server.toLowerCase(), known);
      for (const url of urls) {
        const endpoint = discovered ? this.#discovered.peek(url) : this.#endpoint(url, false);
        if (endpoint) known.endpoints.add(endpoint);
      }
    }
    return [...servers].map(([server, { listing, endpoints }]) => serverStateOf(server, listing, [...endpoints]));
  }

  /** Cancels every timer and aborts what is in flight. The transport is its owner's to close. */
  close(): void {
    this.#closed = true;
    this.#discovery.close();
    for (const endpoint of this.#configured.values()) endpoint.retire();
    this.#discovered.clear();
    // All are settled before any is stopped, or a waiting caller would take a stopped one's place.
    for (const race of this.#races.values()) race.settle(STOPPING);
    for (const race of this.#races.values()) race.stop();
  }

  #find(target: string, validation: boolean): { listing: ServerUrls; endpoints: Endpoint[] } {
    const listing = this.#discovery.find(target, validation);
    if (listing.discovered) this.#seen.set(seenKey(target, validation), listing);
    const endpoints = listing.urls.map((url) => this.#endpoint(url, listing.discovered));
    for (const endpoint of endpoints) endpoint.want(listing.server);
    return { listing, endpoints };
  }

  #lastListings(target: string, validation: boolean): (ServerUrls | undefined)[] {
    const lastOf = (name: string): ServerUrls | undefined =>
      this.#discovery.configuredAs(name) ?? this.#seen.peek(seenKey(name, validation));
    const own = lastOf(target);
    return own ? [own] : (this.#aliases.peek(target.toLowerCase())?.map(lastOf) ?? [undefined]);
  }

  #known({ discovered }: Pick<ServerUrls, 'discovered'>): Map<string, Endpoint> | LRUCache<string, Endpoint> {
    return discovered ? this.#discovered : this.#configured;
  }

  #endpoint(url: string, discovered: boolean): Endpoint {
    const known = this.#known({ discovered });
    let endpoint = known.get(url);
    if (!endpoint) {
      endpoint = new Endpoint({ url, discovered, timeout: this.#options.timeout }, this.#clock, this.#transport);
      known.set(url, endpoint);
    }
    return endpoint;
  }
}

/** A validation may lead to other URLs than a call does. */
function seenKey(target: string, validation: boolean): string {
  return `${validation} ${isHttpUrl(target) ? target : target.toLowerCase()}`;
}
