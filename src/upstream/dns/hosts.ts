import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { type Clock, within } from '../../runtime/clock.js';
import { TransportError } from '../transport.js';
import { DnsCache, type LastGoodAnswers } from './cache.js';
import type { DnsClient } from './client.js';

const HOSTS_FILE =
  process.platform === 'win32' ? `${process.env.SystemRoot}\\System32\\drivers\\etc\\hosts` : '/etc/hosts';
/** In seconds. An edit to the file takes effect without a restart. */
const HOSTS_FILE_TTL = 30;
/** Some DNS servers never answer for AAAA, which must not hold up IPv4 (RFC 8305 §3). */
const WAIT_FOR_IPV6_MS = 50;
/** Time for one retry, since IPv6 alone is of no use on many networks. */
const WAIT_FOR_IPV4_MS = 400;
/** In seconds. An answer that lacks one family is soon asked again. */
const PARTIAL_TTL = 5;
/** More than any deadline leaves time to dial. */
const MAX_PER_FAMILY = 4;

interface Addresses {
  readonly records: readonly string[];
  readonly ttl: number;
}

/** Finds the addresses of a URL's host: in the hosts file, then by A and AAAA. */
export class Hosts {
  readonly #dns: DnsClient;
  readonly #clock: Clock;
  readonly #cache: DnsCache<string>;

  constructor(dns: DnsClient, clock: Clock, stored?: LastGoodAnswers<string>) {
    this.#dns = dns;
    this.#clock = clock;
    this.#cache = new DnsCache(clock, (host) => this.#lookup(host), stored);
  }

  /** At least one address, in the order in which to dial them. */
  async addresses(host: string): Promise<readonly string[]> {
    if (isIP(host)) return [host];
    let reading = this.#cache.read(host);
    if (reading.next) {
      await reading.next;
      reading = this.#cache.read(host);
    }
    if (reading.records.length) return reading.records;
    const cause = reading.state === 'fresh' ? 'its host has no address' : 'the DNS lookup of its host failed';
    throw new TransportError(cause, false);
  }

  /** The addresses as last heard. Starts a lookup if one is due, and does not wait for it. */
  known(host: string): readonly string[] {
    return isIP(host) ? [host] : this.#cache.read(host).records;
  }

  close(): void {
    this.#cache.close();
  }

  async #lookup(host: string): Promise<Addresses> {
    const listed = inHostsFile(await readFile(HOSTS_FILE, 'utf8').catch(() => ''), host);
    if (listed.length) return { records: listed, ttl: HOSTS_FILE_TTL };
    // RFC 6761 §6.3: DNS has no say about these.
    if (/(?:^|\.)localhost$/.test(host)) return { records: ['127.0.0.1', '::1'], ttl: HOSTS_FILE_TTL };

    const ipv4 = this.#dns.lookup(host, 'A').catch(() => undefined);
    const ipv6 = this.#dns.lookup(host, 'AAAA').catch(() => undefined);
    const both = await Promise.race([
      ipv4.then(async (first) => [first, await this.#awaitOtherFamily(first, WAIT_FOR_IPV6_MS, ipv6)]),
      ipv6.then(async (first) => [await this.#awaitOtherFamily(first, WAIT_FOR_IPV4_MS, ipv4), first]),
    ]);
    // The families take turns, so that a broken family delays dialling only once (RFC 8305 §4).
    const records = Array.from({ length: MAX_PER_FAMILY }, (_, i) =>
      both.flatMap((family) => family?.records[i] ?? []),
    ).flat();
    if (!records.length && both.includes(undefined)) throw new Error('DNS failed');
    // That one family has no records says nothing of how long the other's hold.
    const decidingTtl = both.filter((family) => !family || family.records.length || !records.length);
    return { records, ttl: Math.min(...decidingTtl.map((family) => family?.ttl ?? PARTIAL_TTL)) };
  }

  #awaitOtherFamily(first: Addresses | undefined, ms: number, other: Promise<Addresses | undefined>) {
    return first?.records.length ? within(this.#clock, ms, other) : other;
  }
}

export function inHostsFile(text: string, host: string): string[] {
  return text.split('\n').flatMap((line) => {
    const [address = '', ...names] = line.replace(/#.*/, '').trim().toLowerCase().split(/\s+/);
    return names.includes(host) && isIP(address) ? [address] : [];
  });
}
