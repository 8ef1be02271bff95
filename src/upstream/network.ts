import type { OnTranscript } from '../lost/transcript.js';
import type { Clock } from '../runtime/clock.js';
import { DnsClient } from './dns/client.js';
import { Hosts } from './dns/hosts.js';
import type { DnsSnapshot } from './dns/snapshot.js';
import { HttpClient } from './http/client.js';
import { Dialer } from './http/dialer.js';
import { ConnectionPool } from './http/pool.js';
import type { Network, TlsByServer, TlsOptions } from './transport.js';

export interface NetworkOptions {
  /** "address:port". Empty: the system's. */
  readonly dnsServers: readonly string[];
  readonly dnsSnapshot?: DnsSnapshot;
  /** CIDRs that discovered URLs may reach although they are loopback, link-local or unspecified. */
  readonly allow: readonly string[];
  readonly responseBytes: number;
  readonly onTranscript?: OnTranscript;
  readonly tls?: TlsOptions;
  readonly tlsByServer?: TlsByServer;
}

/** The transport over real DNS and HTTP. Throws on a DNS server, CIDR, key or cipher list that it cannot use. */
export function createNetwork(options: NetworkOptions, clock: Clock): Network {
  const dns = new DnsClient(options.dnsServers, clock);
  const hosts = new Hosts(dns, clock, options.dnsSnapshot?.addresses);
  const dialer = new Dialer(options, hosts, clock);
  const http = new HttpClient(new ConnectionPool(dialer, clock), options.responseBytes, clock, options.onTranscript);
  return {
    naptr: (name) => dns.lookup(name, 'NAPTR'),
    send: (request) => http.send(request),
    renew: (tls, byServer) => dialer.renew(tls, byServer),
    close() {
      hosts.close();
      dns.close();
      return dialer.close();
    },
  };
}
