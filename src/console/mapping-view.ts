import type { Route } from './api-types.js';
import { type Child, el, facts, linkButton } from './dom.js';
import type { FlushAction } from './flush.js';
import { fromNow } from './labels.js';

export function urisOf(uris: readonly string[] = []): HTMLElement {
  return el('p', '', ...uris.map((uri) => el('code', 'uri', uri)));
}

export function dateOf(date: string): HTMLElement {
  return Object.assign(el('span', '', fromNow(date)), { title: date });
}

/** A mapping, as an answer and a popup both show it. `flush` is left out for a mapping that the cache cannot hold. */
export function routeParts(route: Route, flush: FlushAction | undefined, more: Record<string, Child> = {}): Child[] {
  const { name, uris, source, sourceId, expires, number } = route;
  return [
    el('div', '', el('h3', '', name ?? 'Unnamed mapping'), urisOf(uris)),
    facts({ Number: number, Source: source, 'Mapping id': sourceId, Expires: dateOf(expires), ...more }),
    flush &&
      el(
        'div',
        'row',
        linkButton('Flush mapping…', () => flush({ source, sourceId })),
        linkButton('Flush source…', () => flush({ source })),
      ),
  ];
}
