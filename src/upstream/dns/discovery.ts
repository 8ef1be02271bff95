import { asServerName, isHttpUrl } from '../../lost/names.js';
import type { Clock } from '../../runtime/clock.js';
import type { DnsResult } from '../attempt.js';
import type { Network } from '../transport.js';
import { DnsCache, type DnsReading, type LastGoodAnswers } from './cache.js';
import { type NaptrRule, toRules, urlsOf } from './naptr.js';

/** The URLs that are known for a target (a server's name, or a URL) right now. */
export interface ServerUrls {
  readonly server: string;
  /** In order of preference. */
  readonly urls: readonly string[];
  /** The URLs are not from the configuration, so the address policy applies. */
  readonly discovered: boolean;
  readonly result: DnsResult;
  /** Settles when DNS may have more to say. */
  readonly next?: Promise<unknown>;
  /** Whether `next` is worth waiting for: it is not just another try of a lookup that has been failing. */
  readonly worthWaiting?: boolean;
  /** A name on the way has neither been answered nor failed, so the URLs may not be all. */
  readonly pending?: boolean;
}

/** Finds a target's URLs: in the target itself, in the configuration, or by U-NAPTR. */
export class Discovery {
  readonly #configured = new Map<string, ServerUrls>();
  readonly #rules: DnsCache<NaptrRule>;

  constructor(
    servers: Readonly<Record<string, readonly string[]>>,
    clock: Clock,
    transport: Network,
    stored?: LastGoodAnswers<NaptrRule>,
  ) {
    this.configure(servers);
    const lookUp = async (name: string) => {
      const { records, ttl } = await transport.naptr(name);
      return { records: toRules(records), ttl };
    };
    this.#rules = new DnsCache(clock, lookUp, stored);
  }

  configure(servers: Readonly<Record<string, readonly string[]>>): void {
    this.#configured.clear();
    for (const [server, urls] of Object.entries(servers)) {
      this.#configured.set(server.toLowerCase(), { server, urls, discovered: false, result: 'ok' });
    }
  }

  configured(): Iterable<ServerUrls> {
    return this.#configured.values();
  }

  configuredAs(name: string): ServerUrls | undefined {
    return this.#configured.get(name.toLowerCase());
  }

  /** Never waits: lookups that are due are started, and the listing says when to look again. */
  find(target: string, validation: boolean): ServerUrls {
    const name = target.toLowerCase();
    const configured = this.#configured.get(name);
    if (configured) return configured.server === target ? configured : { ...configured, server: target };
    const server = asServerName(target);
    if (isHttpUrl(target)) return { server, urls: [target], discovered: true, result: 'ok' };

    const readings: DnsReading<NaptrRule>[] = [];
    const urls = urlsOf(name, validation, (step) => {
      const reading = this.#rules.read(step);
      if (reading.state !== 'fresh') readings.push(reading);
      return reading.state === 'fresh' || reading.state === 'stale' ? reading.records : undefined;
    });
    const lookups = readings.flatMap(({ next }) => next ?? []);
    return {
      server,
      urls,
      discovered: true,
      result: resultOf(urls, readings),
      next: lookups.length ? Promise.race(lookups) : undefined,
      worthWaiting: readings.some(({ state, next }) => next && state !== 'failed'),
      pending: readings.some(({ state }) => state === 'pending'),
    };
  }

  close(): void {
    this.#rules.close();
  }
}

/** Why a listing has no URL. */
export function dnsProblemOf({ urls, result }: ServerUrls): string | undefined {
  if (urls.length) return undefined;
  return result === 'failed'
    ? 'its DNS lookup failed'
    : 'no LoST URL is known for this name: DNS has no NAPTR record for it';
}

function resultOf(urls: readonly string[], notFresh: readonly DnsReading<NaptrRule>[]): DnsResult {
  if (!urls.length) return notFresh.length ? 'failed' : 'none';
  return notFresh.some(({ state }) => state === 'stale') ? 'stale' : 'ok';
}
