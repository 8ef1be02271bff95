import type { LookupResult, Resolution } from '../../resolver/trace.js';

/** What writes the `Cache-Status` header of RFC 9211 for the resolver of this name. */
export function cacheStatusFor(name: string): (resolution: Resolution) => string {
  // A token cannot start with a digit or a hyphen.
  const cache = /^[a-z]/i.test(name) ? name : `"${name}"`;
  return (resolution) => cache + parametersOf(resolution);
}

function parametersOf({ rule, ttl, steps }: Resolution): string {
  if (rule === 'area' || rule === 'question' || rule === 'negative') return `; hit; ttl=${ttl}`;
  if (rule === 'redirect') return '; detail=redirect';

  const results: (LookupResult | 'bypass' | 'timeout')[] = [];
  let stored = false;
  let collapsed = false;
  for (const step of steps) {
    if (step.step === 'cache' || step.step === 'redis') results.push(step.result);
    else if (step.step === 'grade') stored ||= step.stored;
    else if (step.step === 'wait') collapsed ||= step.for === 'question';
  }
  if (results.length === 0 || results.includes('hit')) return `; detail=${rule}`;
  let status = `; fwd=${results.find((result) => result === 'bypass' || result === 'stale') ?? 'miss'}`;
  if (ttl !== undefined) status += `; ttl=${ttl}`;
  if (stored) status += '; stored';
  if (collapsed) status += '; collapsed';
  if (rule !== 'upstream') return `${status}; detail=${rule}`;
  return results.includes('unconfirmed') ? `${status}; detail=unconfirmed` : status;
}
