import { getServers } from 'node:dns';
import type { Answer, DecodedPacket, Question } from 'dns-packet';
import type { Clock } from '../../runtime/clock.js';
import { firstSuccess } from '../../runtime/first-success.js';
import type { NaptrRecord } from '../transport.js';
import { askDns, type DnsServer, toDnsServer } from './exchange.js';

/** A lost packet is sent again, to the next server if there is one, well within a query's deadline. */
const RETRY_MS = 300;
/** Tries for one question in all, or one for each server if there are more servers. */
const TRIES = 4;
/** Longer than a query's usual deadline, since a slow answer still serves the next caller. */
const GIVE_UP_MS = 3000;
/** How long a spare server that had to step in is asked first. The servers before it may have lost only one packet. */
const STAND_IN_MS = 5000;
/** Longer chains of CNAMEs are loops. */
const MAX_ALIASES = 8;
/** In seconds, for a negative answer that has no SOA record to say how long it holds (RFC 2308 §5). */
const NEGATIVE_TTL = 5;
/** dns-packet checks no lengths, and would send another name than the one meant. */
const DOMAIN_NAME = /^(?=.{1,253}$)[\w-]{1,63}(?:\.[\w-]{1,63})*$/;

interface RecordData {
  A: string;
  AAAA: string;
  NAPTR: NaptrRecord;
}

/** A stub resolver. Node's own gives no TTL for NAPTR records and cannot run on our clock. */
export class DnsClient {
  readonly #clock: Clock;
  readonly #lookups = new Set<AbortController>();
  /** In order of preference. All but the first are spares. */
  readonly #servers: readonly DnsServer[];
  #standIn: { readonly server: DnsServer; readonly since: number } | undefined;
  #closed = false;

  constructor(servers: readonly string[], clock: Clock) {
    this.#servers = (servers.length ? servers : getServers()).map(toDnsServer);
    this.#clock = clock;
  }

  /** `ttl` is in seconds. No such name is an empty list; failing DNS rejects. */
  async lookup<Type extends keyof RecordData>(
    asked: string,
    type: Type,
  ): Promise<{ records: RecordData[Type][]; ttl: number }> {
    let name = asked.toLowerCase().replace(/\.$/, '');
    let ttl = Number.POSITIVE_INFINITY;
    let reply: DecodedPacket | undefined;
    for (let aliases = 0; aliases <= MAX_ALIASES; aliases++) {
      if (!DOMAIN_NAME.test(name)) return { records: [], ttl: NEGATIVE_TTL };
      // A recursive server sends the whole chain at once; another stops at the edge of its zone.
      if (!reply || !recordsAt(reply, name).length) reply = await this.#ask({ name, type, class: 'IN' });
      const owned = recordsAt(reply, name);
      const found = owned.filter((record) => record.type === type);
      if (found.length) {
        const records = found.map((record) => (record as { data: unknown }).data as RecordData[Type]);
        return { records, ttl: Math.min(ttl, ...found.map(ttlOf)) };
      }
      const alias = owned.find((record) => record.type === 'CNAME');
      if (alias?.type !== 'CNAME') return { records: [], ttl: Math.min(ttl, negativeTtl(reply)) };
      name = alias.data.toLowerCase();
      ttl = Math.min(ttl, ttlOf(alias));
    }
    throw new Error(`more than ${MAX_ALIASES} CNAME records in a row`);
  }

  close(): void {
    this.#closed = true;
    for (const lookup of this.#lookups) lookup.abort();
  }

  async #ask(question: Question): Promise<DecodedPacket> {
    if (this.#closed) throw new Error('the DNS client is closed');
    if (!this.#servers.length) throw new Error('no DNS server is known');
    const servers = this.#inOrder();
    const tries = Array.from({ length: TRIES }, () => servers)
      .flat()
      .slice(0, Math.max(TRIES, servers.length))
      .map((server) => async (signal: AbortSignal) => ({
        server,
        reply: await this.#askOne(server, question, signal),
      }));
    const lookup = new AbortController();
    const cancel = this.#clock.after(GIVE_UP_MS, () => lookup.abort(new Error('DNS is silent')));
    this.#lookups.add(lookup);
    try {
      const { server, reply } = await firstSuccess(this.#clock, RETRY_MS, lookup.signal, tries);
      if (server !== servers[0]) this.#standIn = { server, since: this.#clock.now() };
      return reply;
    } finally {
      cancel();
      this.#lookups.delete(lookup);
    }
  }

  #inOrder(): readonly DnsServer[] {
    const standIn = this.#standIn;
    // The clock may have been set back.
    if (!standIn || Math.abs(this.#clock.now() - standIn.since) >= STAND_IN_MS) return this.#servers;
    return [standIn.server, ...this.#servers.filter((server) => server !== standIn.server)];
  }

  /** Only the first server is believed that a name has no records: a spare is often a public one, blind to private zones. */
  async #askOne(server: DnsServer, question: Question, signal: AbortSignal): Promise<DecodedPacket> {
    const reply = await askDns(server, question, signal);
    if (server === this.#servers[0] || recordsAt(reply, question.name).length) return reply;
    throw new Error('a spare DNS server does not know the name');
  }
}

function recordsAt(reply: DecodedPacket, name: string): Answer[] {
  return reply.answers?.filter((record) => record.name.toLowerCase() === name) ?? [];
}

/** RFC 2181 §8: a TTL with its top bit set is 0. */
function ttlOf(record: Answer): number {
  const ttl = ('ttl' in record && record.ttl) || 0;
  return ttl < 2 ** 31 ? ttl : 0;
}

function negativeTtl(reply: DecodedPacket): number {
  const soa = reply.authorities?.find((record) => record.type === 'SOA');
  return soa?.type === 'SOA' ? Math.min(ttlOf(soa), soa.data.minimum ?? 0) : NEGATIVE_TTL;
}
