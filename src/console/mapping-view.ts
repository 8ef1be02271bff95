/** Mappings and records, as the panels and the popups all show them. */
import type { ActOnCache } from './act/cache-dialog.js';
import type { CoverageArea, Route } from './api-types.js';
import { type Child, el, facts, linkButton } from './dom.js';
import { fromNow } from './labels.js';

export function urisOf(uris: readonly string[] = []): HTMLElement {
  return el('p', '', ...uris.map((uri) => el('code', 'uri', uri)));
}

export function dateOf(date: string): HTMLElement {
  return Object.assign(el('span', '', fromNow(date)), { title: date });
}

/** `act` is left out for a mapping that the cache cannot hold. */
export function routeParts(route: Route, act: ActOnCache | undefined, more: Record<string, Child> = {}): Child[] {
  const { name, uris, source, sourceId, expires, number } = route;
  return [
    el('div', '', el('h3', '', name ?? 'Unnamed mapping'), urisOf(uris)),
    facts({ Number: number, Source: source, 'Mapping id': sourceId, Expires: dateOf(expires), ...more }),
    act &&
      el(
        'div',
        'row links',
        linkButton('Expire mapping…', () => act('expire', { source, sourceId })),
        linkButton('Flush mapping…', () => act('flush', { source, sourceId })),
        linkButton('Flush source…', () => act('flush', { source })),
      ),
  ];
}

export function recordParts({ origin, service, name, servers, uris }: CoverageArea): Child[] {
  const title = el('h3', '', name ?? (servers ? `Ask ${servers.join(', ')}` : 'Unnamed mapping'));
  return [el('div', '', title, uris && urisOf(uris)), facts({ Service: service ?? 'every service', Record: origin })];
}
