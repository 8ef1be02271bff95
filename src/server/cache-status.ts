import type { Resolution } from '../resolver/trace.js';

/** The `Cache-Status` header of RFC 9211. */
export function cacheStatus(name: string, { rule, ttl, steps }: Resolution): string {
  // A token cannot start with a digit or a hyphen.
  const cache = /^[a-z]/i.test(name) ? name : `"${name}"`;
  if (rule === 'area' || rule === 'question' || rule === 'negative') return `${cache}; hit; ttl=${ttl}`;

  const lookup = steps.find((step) => step.step === 'cache');
  if (!lookup || lookup.result === 'hit' || rule === 'redirect') return `${cache}; detail=${rule}`;
  let status = `${cache}; fwd=${lookup.result === 'conflict' ? 'miss' : lookup.result}`;
  if (ttl !== undefined) status += `; ttl=${ttl}`;
  if (steps.some((step) => step.step === 'grade' && step.stored)) status += '; stored';
  if (steps.some((step) => step.step === 'wait' && step.for === 'question')) status += '; collapsed';
  return rule === 'upstream' ? status : `${status}; detail=${rule}`;
}
