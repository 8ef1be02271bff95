/** Schemas for single values. All take text too, since YAML, the environment and GIS columns give little else. */
import { z } from 'zod';
import { parseDate } from '../lost/dates.js';
import { isServerName } from '../lost/names.js';
import { isServiceUrn } from '../lost/services.js';
import { expected } from './problems.js';

/** A value that `parse` makes from its text. `what` completes "expected …". */
export function scalar<T>(what: string, parse: (text: string) => T | undefined) {
  return z
    .union([z.string(), z.number(), z.boolean()], { error: ({ input }) => expected(what, input) })
    .meta({ what })
    .transform((input, context) => {
      const value = parse(String(input).trim());
      if (value === undefined) context.addIssue(expected(what, input));
      return value as T;
    });
}

/**
 * Soft hyphens, zero-width spaces and marks of direction, which come along when text is pasted. Joiners stay: some
 * scripts need them.
 */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069]/g;

/** A name that passes `test` once its invisible characters are removed. */
export function nameThat(what: string, test: (text: string) => boolean) {
  return scalar(what, (text) => {
    const seen = visible(text);
    return test(seen) ? seen : undefined;
  });
}

/** The text without invisible characters, trimmed. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, '').trim();
}

/** Text that stays as it is if it passes `test`. */
export function textThat(what: string, test: (text: string) => boolean) {
  return scalar(what, (text) => (test(text) ? text : undefined));
}

export function oneOf<const T extends string>(...words: T[]) {
  return scalar(words.length > 2 ? `one of ${words.join(', ')}` : words.join(' or '), (text) =>
    words.find((word) => word === text.toLowerCase()),
  ).meta({ words });
}

/** A list, which may also be written as one item, or as text that `separator` splits. */
export function listOf<T extends z.ZodType>(item: T, { separator, filled }: { separator?: RegExp; filled?: boolean }) {
  const asList = (input: unknown) => {
    if (typeof input === 'string' && separator) return input.trim().split(separator);
    return Array.isArray(input) ? input : input === null ? [] : [input];
  };
  return z.preprocess(asList, z.array(item).min(filled ? 1 : 0, 'is empty'));
}

/** Free text, put on one line and into Unicode form NFC, without the characters that XML cannot carry. */
export const words = scalar('some text', (text) => {
  return (
    visible(text)
      .normalize()
      .replace(/[\s\p{Cc}\p{Cs}\ufffe\uffff]+/gu, ' ')
      .trim() || undefined
  );
});

export const A_SERVER_NAME = 'a DNS name with a dot, such as lost.example.com';
export const serverName = nameThat(A_SERVER_NAME, isServerName);
export const serviceUrn = nameThat('a service URN such as urn:service:sos', isServiceUrn);

const MS_PER: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** In milliseconds. Only 0 can do without a unit. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d{1,12}(?:\.\d+)?) ?(ms|s|m|h|d)$/.exec(text);
  if (match) return Math.round(Number(match[1]) * MS_PER[match[2]]);
  return text === '0' ? 0 : undefined;
}

/** Twelve digits or more, so that seconds, 20260131 and a spreadsheet's count of days are not taken for 1970. */
const EPOCH_MILLISECONDS = /^-?[1-9]\d{11,14}$/;
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');

export const date = scalar('a date such as 2026-01-31 or 2026-01-31T08:00:00Z, or milliseconds since 1970', (text) => {
  if (EPOCH_MILLISECONDS.test(text)) return Number(text) <= LAST_TIME ? Number(text) : undefined;
  // GDAL writes 2026/01/31. With the year first, slashes leave no doubt.
  const dashed = text.replace(/^(\d{4})\/(\d\d)\/(\d\d)/, '$1-$2-$3');
  return parseDate(/^\d{4}-\d\d-\d\d$/.test(dashed) ? `${dashed}T00:00:00Z` : dashed);
});
