/** Those whom the resolver depends on: upstream servers, Redis and sync peers. */
import type { Health, PeerRow, ServerRow } from '../api-types.js';
import { type Child, el, facts, hint, table, withHint } from '../dom.js';
import { formatCount, fromNow, milliseconds, type Tone, withNoun } from '../labels.js';

const STATES: Readonly<Record<string, readonly [string, Tone]>> = {
  up: ['up', 'good'],
  down: ['down', 'bad'],
  failing: ['failing', 'bad'],
  unsteady: ['with errors', 'warn'],
  'read-only': ['read-only', 'warn'],
  connecting: ['connecting', 'warn'],
  unknown: ['not asked yet', ''],
};
/** When DNS fails, every server does. The full list is further down. */
const MAX_IN_TROUBLE = 5;

export function stateLabel(state: string): HTMLElement {
  const [label, tone] = STATES[state] ?? [state, 'warn'];
  return el('span', tone || 'hint', label);
}

/** How many are in the worst condition that any is in. */
export function upstreamAtAGlance(servers: readonly ServerRow[]): [string, Tone] {
  const worst = servers[0]?.condition ?? 'unknown';
  if (worst === 'unknown') return ['–', ''];
  const [label, tone] = STATES[worst];
  return [
    `${formatCount(servers.filter(({ condition }) => condition === worst).length)} ${label}`,
    tone === 'good' ? '' : tone,
  ];
}

/** For the top of the panel. Empty if all is well. */
export function troubleIn({ servers, redis, peers }: Health): Child[] {
  const item = (name: string, state: string, details: Child): HTMLElement =>
    el('div', 'area', el('div', 'row spread', el('b', '', name), stateLabel(state)), details);
  const unwell = servers.filter(({ condition }) => condition !== 'up' && condition !== 'unknown');
  const items = [
    ...unwell.slice(0, MAX_IN_TROUBLE).map(({ server, condition, lastError, lastErrorAt, lastContact }) => {
      const error = lastError && `${lastError}${lastErrorAt ? ` (${fromNow(lastErrorAt)})` : ''}`;
      const contact = lastContact ? fromNow(lastContact) : 'never';
      return item(server, condition, facts({ 'Last error': error ?? undefined, 'Last contact': contact }));
    }),
    unwell.length > MAX_IN_TROUBLE &&
      el('p', 'area hint', `And ${formatCount(unwell.length - MAX_IN_TROUBLE)} more, listed below.`),
    redis &&
      redis !== 'up' &&
      item('Redis', redis, hint('What this node learns or flushes does not reach the others.')),
    ...peers.map(({ name, lastError }) => lastError && item(`Sync peer ${name}`, 'failing', hint(lastError))),
  ].filter(Boolean);
  return items.length > 0 ? [el('h2', '', 'Needs attention'), el('div', 'card', ...items)] : [];
}

export function serverList({ servers, serversCut }: Health): Child[] {
  if (servers.length === 0) return [hint('None is configured, and none has been looked up in DNS yet.')];
  const rows = servers.flatMap(({ server, condition, lastError, urls }) => {
    if (urls.length === 0) return [[withHint(server, lastError ?? false), stateLabel(condition)]];
    // Unless one URL stands out, it is not known which of them gave the errors.
    const isUnsteady = condition === 'unsteady' && urls.every(({ state, failing }) => state !== 'down' && !failing);
    return urls.map(({ url, state, failing, latency }) => [
      withHint(server, url),
      withHint(
        stateLabel(failing ? 'failing' : isUnsteady && state === 'up' ? condition : state),
        state === 'up' && latency !== undefined && milliseconds(latency),
      ),
    ]);
  });
  return [table([], rows), serversCut > 0 && hint(`And ${formatCount(serversCut)} more, which GET /upstreams lists.`)];
}

export function peerList({ peers }: Health): Child[] {
  return peers.length > 0 ? [el('h2', '', 'Sync peers'), table([], peers.map(peerRow))] : [];
}

function peerRow({ name, url, lastSuccess, records, refusals, lastError }: PeerRow): Child[] {
  const synced = lastSuccess ? `Synced ${fromNow(lastSuccess)}` : 'Never synced';
  return [
    el('div', '', withHint(name, url), el('span', 'hint', synced), lastError && el('span', 'problem', lastError)),
    withHint(withNoun(records, 'record'), refusals > 0 && `${formatCount(refusals)} refused`),
  ];
}
