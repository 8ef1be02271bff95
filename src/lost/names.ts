/** The names of servers (RFC 5222 §4), and the URIs and numbers that mappings give. */

const SERVER_NAME = /^(?:[a-z0-9-]+\.)+[a-z0-9]+$/i;
const MAX_NAME = 253;
/** Also bounds the parsing of a URL's host, whose time grows with the square of its length. */
const MAX_URI = 2048;

export function isServerName(text: string): boolean {
  return text.length <= MAX_NAME && SERVER_NAME.test(text);
}

export function sameName(a: string, b: string): boolean {
  return a.length === b.length && a.toLowerCase() === b.toLowerCase();
}

export function isHttpUrl(text: string): boolean {
  return text.length <= MAX_URI && /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** A name that the schema allows for whatever a peer calls a server. A URL gives its host. */
export function asServerName(text: string): string {
  if (isServerName(text)) return text;
  const host = (isHttpUrl(text) ? new URL(text).hostname : text).replace(/\.$/, '');
  if (isServerName(host)) return host;
  return `${host.replace(/[^a-z0-9-]+/gi, '-').slice(0, 63) || 'unnamed'}.invalid`;
}

/** Proxies copy a mapping's URI into SIP headers, so nothing may be in it that could end a header. */
const URI = /^[a-z][a-z0-9+.-]*:[^\s<>"\p{Cc}\p{Cs}\ufffe\uffff]+$/iu;
/** Most URIs have none of the characters that need a closer look. */
const SIMPLE_URI = /^[a-z]+:[\w.:@+;=-]+$/;
const IPV6_HOST = /(?<=[:@]|\/\/)\[[0-9a-f:.]+\](?=$|[:;/?#])/i;
const SIP_WITH_PARAMETERS = /^(sips?:[^;?]*)([;?].*)/i;
/** As in `;maddr=[2001:db8::1]`. SIP allows brackets in parameters and headers (RFC 3261 §25.1), and other URIs do not. */
const IPV6_IN_PARAMETER = /\[[0-9a-f:.]+\]/gi;

export function isUri(text: string): boolean {
  if (text.length > MAX_URI) return false;
  if (SIMPLE_URI.test(text)) return true;
  if (!URI.test(text)) return false;
  const [, address = text, parameters = ''] = SIP_WITH_PARAMETERS.exec(text) ?? [];
  const plain = address.replace(IPV6_HOST, 'host') + parameters.replace(IPV6_IN_PARAMETER, 'host');
  const authority = /^[^:]+:\/\/([^/?#]*)/.exec(plain)?.[1] ?? '';
  return !/%(?![0-9a-f]{2})|#.*#|[[\]]/i.test(plain) && /^(?:[^@]*@)?[^@:]*(?::\d{1,5})?$/.test(authority);
}

export function isServiceNumber(text: string): boolean {
  return /^[0-9*#]+$/.test(text);
}
