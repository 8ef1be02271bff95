/** Who is calling. */
import { hash, timingSafeEqual, X509Certificate } from 'node:crypto';
import type { Peer } from '../options.js';

/** What a caller showed over TLS. */
export interface Credentials {
  /** DER. The handshake has proved that the caller holds its key. */
  readonly certificate?: Buffer;
  readonly authorization?: string;
}

/** A certificate must be the very one in the entry, whoever issued it. An entry with a token too needs both. */
export function identifier(peers: readonly Peer[]): (shown: Credentials, now: number) => Peer | undefined {
  const digest = (token: string): Buffer => hash('sha256', token, 'buffer');
  const known = peers.map((peer) => ({
    peer,
    cert: peer.cert === undefined ? undefined : new X509Certificate(peer.cert),
    token: peer.token === undefined ? undefined : digest(peer.token),
  }));
  return ({ certificate, authorization = '' }, now) => {
    const given = digest(/^Bearer +(.*)$/i.exec(authorization)?.[1] ?? '');
    const isShown = (cert: X509Certificate): boolean =>
      certificate?.equals(cert.raw) === true && Date.parse(cert.validFrom) <= now && now <= Date.parse(cert.validTo);
    const matches = known.filter(
      ({ cert, token }) => (cert || token) && (!cert || isShown(cert)) && (!token || timingSafeEqual(token, given)),
    );
    // We show our certificate to every peer, and a token only to the one that it is meant for.
    return (matches.find(({ token }) => token) ?? matches.at(0))?.peer;
  };
}
