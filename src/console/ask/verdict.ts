/** What it means for callers that the cache and upstream answered as they did. */
import type { AskReply, Route } from '../api-types.js';
import type { Tone } from '../labels.js';

export interface Comparison {
  readonly tone: Tone;
  readonly title: string;
  readonly detail?: string;
  /** The cached mapping that should be expired. */
  readonly outdated?: Route;
}

const STAND_IN_RULES = ['stale', 'last-resort', 'nearby', 'fallback'];

/** It is green only if callers here get upstream's real route, and the cached boundary is upstream's too. */
export function compareReplies(served: AskReply, upstream: AskReply): Comparison {
  if (upstream.rule === 'failure') return { tone: 'warn', title: 'Upstream failed, so there is nothing to compare.' };
  if (upstream.rule !== 'upstream')
    return { tone: '', title: 'The coverage table gives this place to no upstream server.' };
  if (upstream.destinations.length === 0) return withoutRoute(served);
  if (String(served.destinations) !== String(upstream.destinations)) {
    return { tone: 'bad', title: 'Upstream gives another answer.', detail: 'Ask again to see what callers get now.' };
  }
  if (STAND_IN_RULES.includes(served.rule)) {
    return { tone: 'warn', title: 'Same route, but upstream was late or failed the first time.' };
  }
  if (upstream.notes.some(({ kind }) => kind === 'defaultMappingReturned')) {
    return { tone: 'warn', title: 'Same route, but it is only upstream’s default.' };
  }
  const isDiverted = served.steps.some(({ step }) => step === 'divert');
  const hasMoved = served.rule === 'area' && upstream.boundaryKey && served.boundaryKey !== upstream.boundaryKey;
  const outdated = upstream.outdated ?? (hasMoved && !isDiverted ? served.routes[0] : undefined);
  if (outdated) {
    const detail = 'Callers between the old border and the new one may be misrouted until the cached area expires.';
    return { tone: 'warn', title: 'Same route, but the boundary differs.', detail, outdated };
  }
  if (isDiverted)
    return { tone: '', title: 'The cache agrees with upstream, and a diversion sends callers elsewhere.' };
  if (served.rule === 'area' && !upstream.boundaryKey) {
    return { tone: '', title: 'Same route.', detail: 'Upstream sent no boundary to compare with the cached one.' };
  }
  return { tone: 'good', title: 'Upstream gives the same answer.' };
}

function withoutRoute({ rule, destinations }: AskReply): Comparison {
  const lacking = 'Upstream has no mapping here';
  if (destinations.length === 0) return { tone: 'warn', title: `${lacking}, so callers get no route.` };
  if (rule === 'fallback') return { tone: '', title: `${lacking}, so callers get the fallback.` };
  if (rule === 'table') return { tone: '', title: `${lacking}, so callers get the coverage table’s own.` };
  return {
    tone: 'bad',
    title: `${lacking}, but the caller got one.`,
    detail: 'Ask again to see what callers get now.',
  };
}
