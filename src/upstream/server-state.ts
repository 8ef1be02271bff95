/** What is known of a server's health, as `GET /upstreams` shows it. */
import { dnsProblemOf, type ServerUrls } from './dns/discovery.js';
import type { Endpoint, UrlState } from './failover/endpoint.js';

export interface ServerState {
  readonly server: string;
  /** None of its URLs is well, or DNS gives it none. */
  readonly failing: boolean;
  /** It stays after the server has recovered, and holds no location. */
  readonly lastError: string | null;
  /** Null also for an error of DNS, which is shown only while it lasts. */
  readonly lastErrorAt: string | null;
  /** When its last HTTP reply came, whatever that said. */
  readonly lastContact: string | null;
  readonly urls: readonly UrlState[];
}

export function serverStateOf(server: string, listing: ServerUrls, endpoints: readonly Endpoint[]): ServerState {
  const dnsProblem = endpoints.length || listing.pending ? undefined : dnsProblemOf(listing);
  const error = endpoints
    .flatMap(({ lastError }) => lastError ?? [])
    .sort((a, b) => b.at - a.at)
    .at(0);
  const contact = endpoints
    .flatMap(({ lastContact }) => lastContact ?? [])
    .sort((a, b) => b - a)
    .at(0);
  return {
    server,
    failing: endpoints.length ? endpoints.every(({ down, failing }) => down || failing) : dnsProblem !== undefined,
    lastError: dnsProblem ?? error?.cause ?? null,
    lastErrorAt: timeOf(error?.at),
    lastContact: timeOf(contact),
    urls: endpoints.map((endpoint) => endpoint.state()),
  };
}

function timeOf(ms: number | undefined): string | null {
  return ms === undefined ? null : new Date(ms).toISOString();
}
