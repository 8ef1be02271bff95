/** Readers for the values of flags. Commander adds the flag and the value to what they throw. */
import { InvalidArgumentError } from 'commander';
import { isBox, LONGEST_MS } from '../client/arguments.js';
import { parseDistance } from '../config/values.js';
import { date, parseDuration } from '../input/values.js';
import type { Box } from '../location/location.js';
import { isHttpUrl } from '../lost/names.js';
import { isServiceUrn } from '../lost/services.js';
import type { Rate } from '../tools/bench/types.js';
import type { Span } from '../tools/forest/types.js';

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)$/;

export function refuse(what: string): never {
  throw new InvalidArgumentError(`Expected ${what}.`);
}

/** Separated by commas or spaces. Empty if one of them is no number. */
export function numbers(text: string): number[] {
  const words = text.trim().split(/\s*,\s*|\s+/);
  return words.every((word) => DECIMAL.test(word)) ? words.map(Number) : [];
}

export function urlFlag(text: string): string {
  return isHttpUrl(text) ? text : refuse('a URL such as http://127.0.0.1:8080/');
}

export function serviceFlag(text: string): string {
  return isServiceUrn(text) ? text : refuse('a service URN such as urn:service:sos');
}

export function wholeFlag(least: number, most: number): (text: string) => number {
  return (text) =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most
      ? Number(text)
      : refuse(`a whole number from ${least} to ${most}`);
}

export function positiveFlag(text: string): number {
  return DECIMAL.test(text) && Number(text) > 0 ? Number(text) : refuse('a number above 0');
}

export function rateFlag(text: string): Rate {
  const [first, last = first, ...more] = text
    .split('-')
    .map((part) => (DECIMAL.test(part) ? Number(part) : Number.NaN));
  if (more.length > 0 || !(first + last > 0)) refuse('a number above 0, or a ramp such as 100-2000');
  return first === last ? first : [first, last];
}

export function shareFlag(text: string): number {
  const number = text.replace(/%$/, '');
  const value = Number(number) / (number === text ? 1 : 100);
  return DECIMAL.test(number) && value >= 0 && value <= 1 ? value : refuse('a share such as 0.05 or 5%');
}

/** In milliseconds. */
export function durationFlag(text: string): number {
  const ms = parseDuration(text) ?? 0;
  return ms > 0 && ms <= LONGEST_MS ? ms : refuse('a duration from 1ms to 24d with its unit, such as 50ms, 30s or 10m');
}

/** In metres. The limit is that of `cache.lastResort.within`. */
export function distanceFlag(text: string): number {
  const metres = parseDistance(text) ?? 0;
  return metres > 0 && metres <= 25_000 ? metres : refuse('a distance up to 25km with its unit, such as 5km or 800m');
}

/** In milliseconds since 1970. */
export function dateFlag(text: string): number {
  return date.safeParse(text).data ?? refuse('a date such as 2026-01-31 or 2026-01-31T08:00:00+01:00');
}

export function spanFlag(text: string): Span {
  const [least, most = least, ...more] = text.split('-').map((part) => parseDuration(part) ?? Number.NaN);
  if (more.length > 0 || !(least <= most && most <= LONGEST_MS)) refuse('a duration such as 30s, or a range: 20ms-2s');
  return least === most ? least : [least, most];
}

export function ttlFlag(text: string): Span | 'no-cache' {
  if (text.toLowerCase() === 'no-cache') return 'no-cache';
  return /^\d/.test(text) ? spanFlag(text) : refuse('a duration such as 30s, a range such as 10s-2m, or no-cache');
}

export function periodFlag(text: string): Span {
  const span = /^\d.*-/.test(text) ? spanFlag(text) : 0;
  return typeof span === 'number' ? refuse('a start and a later end, such as 30s-2m') : span;
}

export function boxFlag(text: string): Box {
  const [west, south, east, north, ...more] = numbers(text);
  return isBox({ west, south, east, north }) && more.length === 0
    ? { west, south, east, north }
    : refuse('west,south,east,north in degrees, such as -98.2,30,-97.3,30.7');
}

/** For a flag that may be given several times. */
export function repeatable<T>(read: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, read(text)];
}
