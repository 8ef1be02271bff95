/** Rates and shares, from two readings of the resolver's counters. */
import type { Counts, Health } from '../api-types.js';
import { formatCount, formatShare, milliseconds } from '../labels.js';

/** What "recent" means. */
export const WINDOW_SECONDS = 60;
const HITS = ['area', 'question', 'negative'];
/** The cache had no part in these, so they are neither hits nor misses. */
const UNCACHED = ['table', 'boundary', 'loop', 'refused'];
const NOTHING = '–';

export interface Traffic {
  readonly seconds: number;
  readonly rate: string;
  readonly hits: string;
  readonly median: string;
  readonly slowest: string;
  readonly served: (...rules: string[]) => number;
}

/** Without `before`, since the start. */
export function trafficOf(now: Health, before?: Health): Traffic {
  const gain = (of: (health: Health) => Counts, key: string): number =>
    (of(now)[key] ?? 0) - (before ? (of(before)[key] ?? 0) : 0);
  const served = (...rules: string[]): number => rules.reduce((sum, rule) => sum + gain((h) => h.served, rule), 0);
  const total = served(...Object.keys(now.served));
  const lookups = total - served(...UNCACHED);
  const seconds = now.uptime - (before?.uptime ?? 0);
  const rate = total / seconds;

  const bounds = Object.keys(now.within)
    .filter((bound) => bound !== '+Inf')
    .sort((a, b) => Number(a) - Number(b));
  const quantile = (share: number): string => {
    if (total === 0) return NOTHING;
    const bound = bounds.find((bound) => gain((h) => h.within, bound) >= share * gain((h) => h.within, '+Inf'));
    return `${bound ? '≤' : '>'} ${milliseconds(Number(bound ?? bounds.at(-1)) * 1000)}`;
  };
  return {
    seconds,
    rate: Number.isNaN(rate) ? NOTHING : formatCount(rate < 10 ? Number(rate.toPrecision(2)) : Math.round(rate)),
    hits: lookups > 0 ? formatShare(served(...HITS) / lookups) : NOTHING,
    median: quantile(0.5),
    slowest: quantile(0.99),
    served,
  };
}
