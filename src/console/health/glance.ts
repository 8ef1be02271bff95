/** The figures in the page's header. */
import type { Health } from '../api-types.js';
import { type Child, el } from '../dom.js';
import { formatCount, fromNow, type Tone } from '../labels.js';
import { stateLabel, upstreamAtAGlance } from './servers.js';
import type { Traffic } from './traffic.js';

export function glanceAt(
  { servers, redis, contradictions, diversions, peers, prefill }: Health,
  recent: Traffic,
): Child[] {
  const degraded = recent.served('stale', 'last-resort', 'nearby', 'fallback');
  const failed = recent.served('failure');
  const diverted = diversions.filter(({ inForce }) => inForce).length;
  const failingPeers = peers.filter(({ lastError }) => lastError).length;
  return [
    tile('Queries/s', recent.rate),
    tile('Hits', recent.hits, '', 'recursive'),
    tile('99% within', recent.slowest),
    tile('Stale or fallback', formatCount(degraded), degraded > 0 ? 'warn' : ''),
    failed > 0 && tile('Failed', formatCount(failed), 'bad'),
    tile('Upstream', ...upstreamAtAGlance(servers), 'recursive'),
    redis && tile('Redis', stateLabel(redis)),
    failingPeers > 0 && tile('Sync', `${formatCount(failingPeers)} failing`, 'bad'),
    prefill?.isBehind && tile('Prefill', 'behind', 'warn'),
    diverted > 0 && tile('Diversions', `${formatCount(diverted)} in force`, 'warn'),
    contradictions.length > 0 && tile('Contradiction', fromNow(contradictions[0].time), 'warn'),
  ];
}

function tile(name: string, value: Child, tone: Tone = '', className = ''): HTMLElement {
  return el('div', className, el('dt', '', name), el('dd', tone, value));
}
