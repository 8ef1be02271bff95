import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Network = [Address, number];

/** This machine and its link, where services trust whoever can reach them. */
const GUARDED = ['127.0.0.0/8', '169.254.0.0/16', '0.0.0.0/8', '::1/128', 'fe80::/10', '::/128'].map(toNetwork);

/** IPv6 networks whose addresses lead to an IPv4 address, and the byte at which that stands. */
const IPV4_EMBEDDINGS: readonly (readonly [Network, number])[] = [
  [toNetwork('::ffff:0:0/96'), 12], // mapped, RFC 4291
  [toNetwork('::/96'), 12], // compatible, RFC 4291
  [toNetwork('::ffff:0:0:0/96'), 12], // translated, RFC 2765
  [toNetwork('64:ff9b::/96'), 12], // NAT64, RFC 6052
  [toNetwork('64:ff9b:1::/48'), 12], // local NAT64, RFC 8215
  [toNetwork('2002::/16'), 2], // 6to4, RFC 3056
];

/** Whether a URL that is not from the configuration may lead to an address. `allow` lists CIDRs that are exempt. */
export function addressPolicy(allow: readonly string[]): (address: string) => boolean {
  const allowed = allow.map(toNetwork);
  return (text) => {
    if (!ipaddr.isValid(text)) return false;
    const written = ipaddr.parse(text);
    const reached = isIn(written, GUARDED) ? written : unwrap(written);
    return !isIn(reached, GUARDED) || isIn(reached, allowed) || isIn(written, allowed);
  };
}

function unwrap(address: Address): Address {
  const at = IPV4_EMBEDDINGS.find(([network]) => isIn(address, [network]))?.[1];
  return at === undefined ? address : ipaddr.fromByteArray(address.toByteArray().slice(at, at + 4));
}

function isIn(address: Address, networks: readonly Network[]): boolean {
  return networks.some(([base, bits]) => base.kind() === address.kind() && address.match(base, bits));
}

function toNetwork(text: string): Network {
  return ipaddr.parseCIDR(text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`);
}
