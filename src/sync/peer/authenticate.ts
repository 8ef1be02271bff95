/** Finds the configured peer that a request comes from. */
import { hash, timingSafeEqual, X509Certificate } from 'node:crypto';
import type { Peer } from '../options.js';

/** What a client presented over TLS. */
export interface Credentials {
  /** DER. The handshake has proved that the client holds its key. */
  readonly certificate?: Buffer;
  readonly authorization?: string;
}

/**
 * A certificate must equal the one configured for the peer, whoever issued it. A peer with a token too must present
 * both.
 */
export function authenticator(peers: readonly Peer[]): (shown: Credentials, now: number) => Peer | undefined {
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
    // A match by token wins: a guide shows its certificate to every peer, but a token only to the peer that it is meant
    // for.
    return (matches.find(({ token }) => token) ?? matches.at(0))?.peer;
  };
}
