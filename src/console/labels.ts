/** The resolver's terms and numbers, as an operator would say them. */
import type { TraceStep } from './api-types.js';

export type Tone = 'good' | 'warn' | 'bad' | '';

export const RULE_LABELS: Readonly<Record<string, readonly [string, Tone]>> = {
  area: ['Cache hit', 'good'],
  question: ['Cache hit, same question', 'good'],
  negative: ['Cache hit, not found', 'warn'],
  upstream: ['From upstream', ''],
  table: ['From the coverage table', ''],
  redirect: ['Redirect', ''],
  stale: ['Stale: upstream failed', 'warn'],
  'last-resort': ['Last resort: may be wrong', 'bad'],
  nearby: ['Route of a call nearby: may be wrong', 'bad'],
  fallback: ['Fallback route', 'bad'],
  failure: ['Upstream failed', 'bad'],
};

export const REASON_LABELS: Readonly<Record<string, string>> = {
  failure: 'Upstream failed',
  error: 'Upstream gave an error',
  'default-mapping': 'It was a default mapping',
  'no-cache': 'It forbade caching',
  outdated: 'A later answer disagreed',
  'future-date': 'It was about a future date',
  'not-found': 'No mapping was found',
  validation: 'The query asked for validation',
  extension: 'The query had an extension',
  'overlapping-service': 'The service is not in cache.areaServices',
  'several-mappings': 'It had several mappings',
  'boundary-pending': 'Its boundary was yet to be fetched',
  'no-boundary': 'It had no boundary',
  'unsound-boundary': 'Its boundary was unsound',
  'centre-outside': 'Its boundary missed the location',
  'partly-outside': 'The location crossed its boundary',
  height: 'Its boundary had a height',
  'other-service': 'It was for another service',
  warning: 'It came with a warning',
  'later-tree': 'The first tree disclaimed the place',
  'untrusted-tree': 'The record says cache: exact',
  contradicted: 'Its boundary was contradicted',
  'failed-trial': 'A boundary of its source failed a trial',
  'awaiting-trial': 'Its simple boundary awaited a trial',
};

const LOOKUPS: Readonly<Record<string, string>> = {
  bypass: 'bypassed',
  stale: 'only an expired entry',
  conflict: 'cached answers disagree here',
  unconfirmed: 'an area that upstream has to confirm here',
};

/** What happened, and a detail. */
export function describeStep(step: TraceStep): [string, string?] {
  switch (step.step) {
    case 'record':
      return ['Coverage table', step.origin];
    case 'cache':
    case 'redis':
      return [`${step.step === 'cache' ? 'Cache' : 'Redis'}: ${LOOKUPS[step.result] ?? step.result}`];
    case 'wait':
      return ['Waited for a query in flight', step.for === 'neighbour' ? 'from nearby' : `for the same ${step.for}`];
    case 'dns':
      return [`DNS for ${step.server}: ${step.result}`];
    case 'ask':
      return [`Asked ${step.server}${step.result === 'ok' ? '' : `: ${step.result}`}`, step.url];
    case 'redirect':
      return [`Redirected to ${step.target}`];
    case 'error':
      return [`${step.server} answered with ${step.error}`];
    case 'divert':
      return [`Diverted to ${step.to}`, `from ${step.from}`];
    case 'centre':
      return [`${step.server} refused the shape, and was asked about its centre`];
    case 'unanswered':
      return ['No answer had come from upstream', step.servers.join(', ')];
    case 'failure':
      return ['Failed', step.cause];
    case 'grade': {
      const kept = step.grade === 'area' ? 'Cached as an area' : `Cached for this question (${step.grade})`;
      return [step.stored ? kept : 'Not cached', step.reason && (REASON_LABELS[step.reason] ?? step.reason)];
    }
  }
}

export function formatCount(number: number): string {
  return number.toLocaleString('en');
}

/** Rounded down, so that 100% means all. */
export function formatShare(share: number): string {
  return `${(Math.floor(1000 * share) / 10).toFixed(1)}%`;
}

export function withNoun(number: number, one: string, many = `${one}s`): string {
  return `${formatCount(number)} ${number === 1 ? one : many}`;
}

export function milliseconds(ms: number): string {
  return ms < 1000 ? `${ms < 10 ? Number(ms.toFixed(1)) || '< 1' : Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

const SPANS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;

/** A date as "in 59 minutes"; `NO-CACHE` and its like as they are. */
export function fromNow(date: string): string {
  const ms = Date.parse(date) - Date.now();
  if (Number.isNaN(ms)) return date;
  const [unit, length] = SPANS.find(([, length]) => Math.abs(ms) >= 2 * length) ?? SPANS[3];
  return new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(Math.trunc(ms / length), unit);
}
