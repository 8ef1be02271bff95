/** XML Schema's dateTime, and the ways in which real servers misspell it. */

const VALID = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
/** The month and day of every date but 29 February. */
const DAY_OF_EVERY_YEAR = /(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31/;
/** In UTC and surely valid, so that it needs no check and Date.parse can take it as it is. */
const USUAL = new RegExp(
  String.raw`^[12]\d{3}-(?:${DAY_OF_EVERY_YEAR.source})T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$`,
);
const READABLE =
  /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d)(?::(\d\d)(\.\d{1,20})?)? ?(?:Z|UTC|GMT|(\+|--?)(\d\d?)(?::(\d\d?)|(\d\d))?)?$/i;
const MAX_OFFSET_MINUTES = 14 * 60;
const FIRST = Date.parse('0001-01-01T00:00:00Z');
const LAST = Date.parse('9999-12-31T23:59:59.999Z');

/** The time in milliseconds, or undefined if the text names none. Without a zone it is UTC. */
export function parseDate(text: string): number | undefined {
  if (USUAL.test(text)) return Date.parse(text);
  const match = READABLE.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second = '00', fraction = '', sign, hours = '0', minutes, packed] = match;
  // Date takes 30 February for a day in March.
  if (new Date(`${year}-${month}-${day}T00:00:00Z`).getUTCDate() !== Number(day) || year === '0000') return undefined;
  if (hour === '24' && Number(minute + second + fraction) !== 0) return undefined;
  const zoneMinutes = Number(minutes ?? packed ?? 0);
  const offset = Number(hours) * 60 + zoneMinutes;
  if (zoneMinutes > 59 || offset > MAX_OFFSET_MINUTES) return undefined;
  const local = Date.parse(`${year}-${month}-${day}T${hour}:${minute}:${second}${fraction}Z`);
  const time = local - (sign === '+' ? offset : -offset) * 60_000;
  return Number.isNaN(time) ? undefined : Math.min(Math.max(time, FIRST), LAST);
}

/** Whether it has a time of day without a zone. One operator means 02:00 as local time, and another as UTC. */
export function lacksZone(text: string): boolean {
  return /\d[T ]\d\d:\d\d(?::[\d.]+)? ?$/i.test(text);
}

export function formatDate(time: number): string {
  return new Date(Math.min(Math.max(time, FIRST), LAST)).toISOString().replace('.000Z', 'Z');
}

/** The text itself if it is valid, the same time spelt validly if it is readable, else undefined. */
export function mendDate(text: string): string | undefined {
  if (USUAL.test(text)) return text;
  const time = parseDate(text);
  if (time === undefined) return undefined;
  return VALID.test(text) ? text : formatDate(time);
}

/** A valid `expires` value. A date that cannot be read becomes `NO-CACHE`. */
export function mendExpires(text: string): string {
  if (text === 'NO-CACHE') return 'NO-CACHE';
  return text.toUpperCase() === 'NO-EXPIRATION' ? 'NO-EXPIRATION' : (mendDate(text) ?? 'NO-CACHE');
}

/** When an `expires` value runs out; undefined for `NO-CACHE`. */
export function expiryOf(expires: string): number | undefined {
  if (expires === 'NO-CACHE') return undefined;
  return expires === 'NO-EXPIRATION' ? Number.POSITIVE_INFINITY : parseDate(expires);
}
