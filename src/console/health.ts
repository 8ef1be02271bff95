/** The figures in the header and the Health panel, kept current. */
import { admin, messageOf } from './admin.js';
import type { ContradictionRow, Health, PeerRow } from './api-types.js';
import { byId, type Child, el, linkButton, table, update, withHint } from './dom.js';
import { formatCount, fromNow, milliseconds, REASON_LABELS, type Tone, withNoun } from './labels.js';
import { type Traffic, trafficOf } from './traffic.js';

const POLL_MS = 2000;
/** Old figures must not pass for current figures for long. */
const TIMEOUT_MS = 10_000;
const WINDOW_SECONDS = 60;
const DEGRADED_RULES = {
  stale: 'Served stale',
  'last-resort': 'By last resort',
  nearby: 'By a call nearby',
  fallback: 'By fallback',
  failure: 'Failed',
};
const TONES: Readonly<Record<string, Tone>> = {
  up: 'good',
  down: 'bad',
  failing: 'bad',
  'read-only': 'warn',
  connecting: 'warn',
};

type Visit = (contradiction: ContradictionRow) => void;

export function watchHealth(visit: Visit): void {
  let readings: Health[] = [];
  const poll = async (): Promise<void> => {
    const offline = byId('offline');
    try {
      const now = await admin<Health>('GET', 'console/health', { timeout: TIMEOUT_MS });
      // A reading with a greater uptime is from before a restart.
      readings = [
        ...readings.filter(({ uptime }) => uptime < now.uptime && uptime >= now.uptime - WINDOW_SECONDS),
        now,
      ];
      show(now, trafficOf(now, readings[0]), visit);
      offline.hidden = true;
    } catch (error) {
      update(offline, `These figures are old: ${messageOf(error)}. Check that it runs; this page keeps trying.`);
      offline.hidden = false;
    }
    // A rate takes two readings, so the second comes soon.
    setTimeout(poll, readings.length === 1 && offline.hidden ? POLL_MS / 4 : POLL_MS);
  };
  poll();
}

function show(health: Health, recent: Traffic, visit: Visit): void {
  const { cache, redis, contradictions, peers } = health;
  const megabytes = (bytes: number): string => formatCount(Math.ceil(bytes / 2 ** 20));
  update(byId('glance'), ...glanceAt(health, recent));
  update(byId('queries'), ...queriesOf(recent, trafficOf(health)));
  update(byId('reasons'), reasonsOf(health));
  update(byId('servers'), ...serversOf(health));
  update(byId('peers'), peers.length > 0 && el('div', '', el('h2', '', 'Sync peers'), table([], peers.map(peerRow))));
  update(
    byId('contradictions'),
    contradictions.length > 0
      ? table(
          [],
          contradictions.map((one) => contradictionRow(one, visit)),
        )
      : hint('None: upstream has disagreed with no fresh area since the start.'),
  );
  update(
    byId('stores'),
    table(
      [],
      [
        ['Entries', formatCount(cache.entries)],
        ['Memory', `${megabytes(cache.bytes)} of ${megabytes(cache.limit)} MB`],
        ['Redis', redis ? stateOf(redis) : 'not configured'],
      ],
    ),
  );
}

const hint = (text: string): HTMLElement => el('p', 'hint', text);
const stateOf = (state: string): HTMLElement =>
  el('span', TONES[state] ?? 'hint', state === 'unknown' ? 'not asked yet' : state);

function glanceAt({ servers, redis, contradictions }: Health, recent: Traffic): Child[] {
  const tile = (name: string, value: Child, tone: Tone = '') =>
    el('div', '', el('dt', '', name), el('dd', tone, value));
  const having = (state: string): number =>
    servers.filter(({ urls }) => urls.some((url) => url.state === state)).length;
  const [up, down, degraded] = [
    having('up'),
    having('down'),
    recent.served('stale', 'last-resort', 'nearby', 'fallback'),
  ];
  const failed = recent.served('failure');
  const failing = servers.filter((server) => server.failing).length;
  const trouble = down > 0 ? `${formatCount(down)} down` : failing > 0 && `${formatCount(failing)} failing`;
  return [
    tile('Queries/s', recent.rate),
    tile('Hits', recent.hits),
    tile('99% within', recent.slowest),
    tile('Stale or fallback', formatCount(degraded), degraded > 0 ? 'warn' : ''),
    failed > 0 && tile('Failed', formatCount(failed), 'bad'),
    tile('Upstream', trouble || (up > 0 ? `${formatCount(up)} up` : '–'), trouble ? 'bad' : ''),
    redis && tile('Redis', stateOf(redis)),
    contradictions.length > 0 && tile('Contradiction', fromNow(contradictions[0].time), 'warn'),
  ];
}

function queriesOf(...spans: Traffic[]): Child[] {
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

function reasonsOf({ reasons: { none: areas = 0, ...others } }: Health): HTMLElement {
  const rows = Object.entries(others).sort(([, a], [, b]) => b - a);
  if (rows.length === 0)
    return hint(areas > 0 ? 'Every answer from upstream was an area.' : 'Upstream has not been asked yet.');
  const all = rows.reduce((sum, [, number]) => sum + number, areas);
  const named = rows.map(([reason, number]) => [withHint(REASON_LABELS[reason], reason), formatCount(number)]);
  return table(['Reason', `Of ${withNoun(all, 'answer')}`], named);
}

function serversOf({ servers, serversCut }: Health): Child[] {
  if (servers.length === 0) return [hint('None is configured, and none has been found by DNS yet.')];
  const rows = servers.flatMap(({ server, failing, lastError, urls }) =>
    urls.length === 0
      ? [[withHint(server, lastError ?? false), stateOf(failing ? 'failing' : 'unknown')]]
      : urls.map(({ url, state, failing, latency }) => [
          withHint(server, url),
          withHint(
            stateOf(failing ? 'failing' : state),
            state === 'up' && latency !== undefined && milliseconds(latency),
          ),
        ]),
  );
  return [table([], rows), serversCut > 0 && hint(`And ${formatCount(serversCut)} more, which GET /upstreams lists.`)];
}

function contradictionRow(contradiction: ContradictionRow, visit: Visit): Child[] {
  const { time, service, source, cached, upstream, box } = contradiction;
  const lines = [`Cached: ${cached}`, `Upstream: ${upstream}`, `${service}, ${new Date(time).toLocaleString()}`];
  const link = box && linkButton('Show on map', () => visit(contradiction));
  return [el('div', '', el('div', 'row spread', source, link), ...lines.map((line) => el('span', 'hint', line)))];
}

function peerRow({ name, url, lastSuccess, records, refusals, lastError }: PeerRow): Child[] {
  const synced = lastSuccess ? `Synced ${fromNow(lastSuccess)}` : 'Never synced';
  return [
    el('div', '', withHint(name, url), el('span', 'hint', synced), lastError && el('span', 'problem', lastError)),
    withHint(withNoun(records, 'record'), refusals > 0 && `${formatCount(refusals)} refused`),
  ];
}
