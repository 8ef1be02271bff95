/** The rules of U-NAPTR (RFC 4848) for LoST's two service tags (RFC 5222 §4, RFC 8917). */
import { isHttpUrl } from '../../lost/names.js';
import type { NaptrRecord } from '../transport.js';

/** Real zones delegate once or twice. This ends an endless chain of new names, and delegations that fan out. */
const MAX_NAMES = 12;
/** More than any deadline leaves time to try. */
const MAX_URLS = 16;
/** Bounds what one name can make us keep. Enough for both tags and both protocols. */
const MAX_RULES = 4 * MAX_URLS;

const LOST = 'lost';
const VALIDATION = 'lost-validation';
/** RFC 4848 §2.2 allows only a constant, so nothing is compiled. The anchored spelling is common too. */
const CONSTANT = /^!\^?\.\*\$?!(\S+)!$/;

export type NaptrRule = {
  /** Empty where a non-terminal record delegates every service. */
  readonly tag: string;
  readonly http: boolean;
  readonly https: boolean;
} & ({ readonly url: string } | { readonly next: string });

/** The records that can lead to a LoST server, in the order in which to follow them. */
export function toRules(records: readonly NaptrRecord[]): NaptrRule[] {
  return records
    .toSorted((a, b) => a.order - b.order || a.preference - b.preference)
    .flatMap((record) => toRule(record) ?? [])
    .slice(0, MAX_RULES);
}

function toRule({ flags, services, regexp, replacement }: NaptrRecord): NaptrRule | undefined {
  const [tag = '', ...protocols] = services.toLowerCase().split(':');
  const http = !protocols.length || protocols.includes('http');
  const https = !protocols.length || protocols.includes('https');
  if (![LOST, VALIDATION, ''].includes(tag) || !(http || https)) return undefined;
  if (flags === '') {
    const next = replacement.toLowerCase().replace(/\.$/, '');
    return next ? { tag, http, https, next } : undefined;
  }
  const url = CONSTANT.exec(regexp)?.[1];
  return flags.toLowerCase() === 'u' && tag && url && isHttpUrl(url) ? { tag, http, https, url } : undefined;
}

/** A name's URLs, best first. `rulesOf` gives undefined for a name that DNS has not told us about. */
export function urlsOf(
  name: string,
  validation: boolean,
  rulesOf: (name: string) => readonly NaptrRule[] | undefined,
): string[] {
  const urls = new Set<string>();
  let secureOnly = false;

  const follow = (rules: readonly NaptrRule[], tag: string, httpAllowed: boolean, visited: Set<string>) => {
    for (const rule of rules) {
      if (rule.tag && rule.tag !== tag) continue;
      // RFC 3958 §2.2.5: what was delegated for HTTPS does not end in HTTP.
      const http = httpAllowed && rule.http;
      if ('url' in rule) {
        secureOnly ||= isSecure(rule.url);
        if (http || isSecure(rule.url)) urls.add(rule.url);
      } else if (!visited.has(rule.next) && visited.size < MAX_NAMES) {
        const delegated = rulesOf(rule.next);
        // Otherwise whoever can drop one DNS packet could send callers' locations over plain HTTP.
        secureOnly ||= !delegated && rule.https;
        follow(delegated ?? [], tag, http, visited.add(rule.next));
      }
    }
  };

  const rules = rulesOf(name) ?? [];
  if (validation) follow(rules, VALIDATION, true, new Set([name]));
  follow(rules, LOST, true, new Set([name]));
  return [...urls].filter((url) => !secureOnly || isSecure(url)).slice(0, MAX_URLS);
}

function isSecure(url: string): boolean {
  return /^https:/i.test(url);
}
