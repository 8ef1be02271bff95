/** How far the prefill has come, and what it leaves without a route. */
import type { Health, PrefillPass } from '../api-types.js';
import { type Child, el, hint, linkButton, table, withHint } from '../dom.js';
import { formatCount, formatShare, fromNow, withNoun } from '../labels.js';
import { type ShowOnMap, spotAt } from '../map/base-map.js';

export function prefillFigures({ prefill }: Health, visit: ShowOnMap): Child[] {
  if (!prefill)
    return [hint('There is no cache.prefill, so the cache knows only the places that callers have asked about.')];
  const { progress, completed, isBehind, passes } = prefill;
  const rows = [
    ['Prefill’s round', progress < 1 ? `${formatShare(progress)} asked` : 'all asked'],
    [
      'Last complete',
      el('span', isBehind ? 'bad' : completed ? '' : 'warn', completed ? fromNow(completed) : 'not yet'),
    ],
    ...passes.map(passRow),
  ];
  const gaps = passes.flatMap(({ service, missing }) =>
    missing.map(({ where, reason, at }) =>
      el('li', '', `${where}: ${reason} `, at && linkButton('Show on map', () => visit(service, spotAt(at)))),
    ),
  );
  return [table([], rows), gaps.length > 0 && el('ul', 'lines hint', ...gaps)];
}

function passRow({ source, service, covered, routes, failures }: PrefillPass): Child[] {
  const details = [service, withNoun(routes, 'route'), failures > 0 && `${formatCount(failures)} failed`];
  return [
    withHint(source === 'region' ? 'The region' : 'The locations', details.filter(Boolean).join(', ')),
    el('span', covered < 1 || failures > 0 ? 'warn' : '', `${formatShare(covered)} covered`),
  ];
}
