import type { Resolution } from '../../resolver/trace.js';

/** The `Cache-Status` header of RFC 9211. */
export function cacheStatus(name: string, { rule, ttl, steps }: Resolution): string {
  // A token cannot start with a digit or a hyphen.
  const cache = /^[a-z]/i.test(name) ? name : `"${name}"`;
  if (rule === 'area' || rule === 'question' || rule === 'negative') return `${cache}; hit; ttl=${ttl}`;

  if (rule === 'redirect') return `${cache}; detail=redirect`;
  const results = steps.filter((step) => step.step === 'cache' || step.step === 'redis').map(({ result }) => result);
  if (results.length === 0 || results.includes('hit')) return `${cache}; detail=${rule}`;
  let status = `${cache}; fwd=${results.find((result) => result === 'bypass' || result === 'stale') ?? 'miss'}`;
  if (ttl !== undefined) status += `; ttl=${ttl}`;
  if (steps.some((step) => step.step === 'grade' && step.stored)) status += '; stored';
  if (steps.some((step) => step.step === 'wait' && step.for === 'question')) status += '; collapsed';
  if (rule !== 'upstream') return `${status}; detail=${rule}`;
  return results.includes('unconfirmed') ? `${status}; detail=unconfirmed` : status;
}
