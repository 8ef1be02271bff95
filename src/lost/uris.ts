/** What the URIs of a mapping mean. */

/** NENA's mark for ground on which a service does not exist. It is no address. */
const NOT_IMPLEMENTED = 'urn:emergency:servicenotimplemented';

export function meansNotImplemented(uri: string): boolean {
  return uri.length === NOT_IMPLEMENTED.length && uri.toLowerCase() === NOT_IMPLEMENTED;
}

/** Equal for URIs that differ only in the case of scheme and host, or in parameters and headers. The user part keeps its case. */
export function addressKeyOf(uri: string): string {
  const colon = uri.indexOf(':');
  const [bare] = uri.slice(colon + 1).split(/\?(?![^@]*@)/);
  // A SIP user part may hold a semicolon of its own, so parameters are looked for after the host.
  const host = bare.indexOf('@') + 1;
  return `${uri.slice(0, colon).toLowerCase()}:${bare.slice(0, host)}${bare.slice(host).split(';')[0].toLowerCase()}`;
}
