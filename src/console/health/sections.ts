/** The sections of the Health panel that are about queries and the cache. */
import type { ContradictionRow, DiversionRow, ExpiryRow, Health } from '../api-types.js';
import { type Child, el, hint, linkButton, table, withHint } from '../dom.js';
import { formatCount, REASON_LABELS, withNoun } from '../labels.js';
import type { ShowOnMap } from '../map/base-map.js';
import { stateLabel } from './servers.js';
import { type Traffic, WINDOW_SECONDS } from './traffic.js';

const DEGRADED_RULES = {
  stale: 'Served stale',
  'last-resort': 'By last resort',
  nearby: 'By a call nearby',
  fallback: 'By fallback',
  failure: 'Failed',
};

/** Unlike "in 5 minutes" it stays the same, so a refresh takes neither focus nor selection away. */
const localTime = (date: string): string =>
  new Date(date).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });

export function queryFigures(...spans: Traffic[]): Child[] {
  const row = (name: string, of: (traffic: Traffic) => string): string[] => [name, ...spans.map(of)];
  const rows = [
    row('Queries a second', ({ rate }) => rate),
    row('Hits', ({ hits }) => hits),
    row('Median time', ({ median }) => median),
    row('99% within', ({ slowest }) => slowest),
    ...Object.entries(DEGRADED_RULES).map(([rule, name]) => row(name, ({ served }) => formatCount(served(rule)))),
  ];
  // The page knows only of the time for which it has been open.
  const { seconds } = spans[0];
  const last = seconds > WINDOW_SECONDS * 0.9 ? 'Last minute' : `Last ${Math.ceil(seconds)} s`;
  return [table(['This node', last, 'Since start'], rows), hint('What you ask on this page is not counted.')];
}

export function checkFigures({ checks: { agreed = 0, differed = 0 }, cache, probations }: Health): Child[] {
  const rows = [
    ['Mode', cache.mode],
    ['Upstream agreed', formatCount(agreed)],
    ['Upstream differed', el('span', differed > 0 ? 'bad' : '', formatCount(differed))],
    ...probations.map(({ source, until }) => [
      withHint(source, `Until ${localTime(until)}`),
      el('span', 'warn', 'on probation'),
    ]),
  ];
  return [
    table([], rows),
    probations.length > 0 &&
      hint('The areas of a source on probation are hits only where upstream has confirmed them.'),
  ];
}

export function contradictionList({ contradictions }: Health, visit: ShowOnMap): Child {
  const row = ({ time, service, source, cached, upstream, box }: ContradictionRow): Child[] => {
    const lines = [`Cached: ${cached}`, `Upstream: ${upstream}`, `${service}, ${localTime(time)}`];
    const link = box && linkButton('Show on map', () => visit(service, box));
    return [el('div', '', el('div', 'row spread', source, link), ...lines.map((line) => el('span', 'hint', line)))];
  };
  if (contradictions.length === 0) return hint('None: upstream has disagreed with no fresh area since the start.');
  return table([], contradictions.map(row));
}

export function plannedChanges({ diversions, expiries }: Health): Child[] {
  return [
    diversions.length > 0 && el('h2', '', 'Diversions'),
    diversions.length > 0 && table([], diversions.map(diversionRow)),
    expiries.length > 0 && el('h2', '', 'Pending expiries'),
    expiries.length > 0 && table([], expiries.map(expiryRow)),
  ];
}

function diversionRow({ from, to, inForce, effective, expire }: DiversionRow): Child[] {
  const times = [effective && `from ${localTime(effective)}`, expire ? `until ${localTime(expire)}` : 'with no end'];
  return [
    withHint(`${from} → ${to}`, times.filter(Boolean).join(', ')),
    el('span', inForce ? 'warn' : '', inForce ? 'in force' : 'planned'),
  ];
}

function expiryRow({ filter: { service, source, sourceId, bbox }, at }: ExpiryRow): Child[] {
  const terms = [
    sourceId ? `Mapping ${sourceId}` : 'Everything',
    source && `from ${source}`,
    service && `for ${service}`,
    bbox && `in ${[bbox.west, bbox.south, bbox.east, bbox.north].join(', ')}`,
  ];
  return [withHint(terms.filter(Boolean).join(' '), `At ${localTime(at)}`)];
}

export function reasonList({ reasons: { none: areas = 0, ...others } }: Health): Child {
  const rows = Object.entries(others)
    .filter(([, number]) => number > 0)
    .sort(([, a], [, b]) => b - a);
  if (rows.length === 0)
    return hint(areas > 0 ? 'Every answer from upstream was an area.' : 'Upstream has not been asked yet.');
  const all = rows.reduce((sum, [, number]) => sum + number, areas);
  const named = rows.map(([reason, number]) => [withHint(REASON_LABELS[reason], reason), formatCount(number)]);
  return table(['Reason', `Of ${withNoun(all, 'answer')}`], named);
}

export function storeFigures({ cache, redis }: Health): Child {
  const megabytes = (bytes: number): string => formatCount(Math.ceil(bytes / 2 ** 20));
  const rows = [
    ['Entries', formatCount(cache.entries)],
    ['Observations', formatCount(cache.observations)],
    ['Memory', `${megabytes(cache.bytes)} of ${megabytes(cache.limit)} MB`],
    ['Redis', redis ? stateLabel(redis) : 'not configured'],
  ];
  return table([], rows);
}
