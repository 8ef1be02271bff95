/** Finds servers and asks each of their URLs once, to tell an operator what a call would meet. */
import { Cancellation } from '../runtime/cancellation.js';
import type { Clock } from '../runtime/clock.js';
import { withoutCredentials } from './attempt.js';
import { Discovery, dnsProblemOf, type ServerUrls } from './dns/discovery.js';
import { PROBE, SILENCE } from './failover/endpoint.js';
import { errorIn, exchange } from './failover/exchange.js';
import type { Network } from './transport.js';
import type { UpstreamOptions } from './upstream.js';

/** Servers at a time. A table may name one for each county. */
const AT_ONCE = 32;

export interface UrlCheck {
  /** Without credentials. */
  readonly url: string;
  /** Some HTTP reply came. */
  readonly reached: boolean;
  readonly ms: number;
  readonly problem?: string;
}

export interface ServerCheck {
  readonly server: string;
  /** At one at least of the URLs that calls use. */
  readonly reached: boolean;
  /** Why it has no URL for calls. */
  readonly problem?: string;
  /** With those that are only for validations. */
  readonly urls: readonly UrlCheck[];
}

export async function checkServers(
  names: readonly string[],
  { servers, timeout }: UpstreamOptions,
  clock: Clock,
  network: Network,
): Promise<ServerCheck[]> {
  const discovery = new Discovery(servers, clock, network);

  const find = async (name: string, validation: boolean): Promise<ServerUrls> => {
    let listing = discovery.find(name, validation);
    while (listing.worthWaiting) {
      await listing.next;
      listing = discovery.find(name, validation);
    }
    return listing;
  };
  const ask = async (url: string, { server, discovered }: ServerUrls): Promise<UrlCheck> => {
    const [started, cancellation] = [clock.now(), new Cancellation()];
    const stopTimer = clock.after(timeout, () => cancellation.cancel());
    const reply = await exchange(network, { url, server, discovered, query: PROBE, cancellation });
    stopTimer();
    const problem = cancellation.cancelled ? SILENCE.cause : errorIn(reply);
    return { url: withoutCredentials(url), reached: reply.replied === true, ms: clock.now() - started, problem };
  };
  const check = async (server: string): Promise<ServerCheck> => {
    const forCalls = await find(server, false);
    const all = new Set([...forCalls.urls, ...(await find(server, true)).urls]);
    const urls = await Promise.all([...all].map((url) => ask(url, forCalls)));
    const reached = urls.slice(0, new Set(forCalls.urls).size).some((url) => url.reached);
    return { server, reached, problem: dnsProblemOf(forCalls), urls };
  };

  const checks: ServerCheck[] = [];
  const queue = names.entries();
  await Promise.all(
    Array.from({ length: AT_ONCE }, async () => {
      for (const [i, name] of queue) checks[i] = await check(name);
    }),
  );
  discovery.close();
  return checks;
}
