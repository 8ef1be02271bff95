/** Dates as spreadsheets write them. */
import { expected, InputError } from '../../../input/problems.js';

export type DateOrder = 'day-first' | 'month-first';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const TIME = /^(.+?)(?:,? +(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?([ap]m)?( ?(?:Z|UTC|GMT|[+-][\d:]+))?)?$/i;

type Day = readonly [year: string, month: string | number, day: string];

/** Rewrites a date as ISO 8601, and leaves other values alone. Throws an InputError if day and month are ambiguous. */
export function yearFirst(value: unknown, order: DateOrder | undefined): unknown {
  const [, date = '', hour, rest, amOrPm, zone = ''] = TIME.exec(String(value).normalize('NFKC').trim()) ?? [];
  // A spreadsheet's count of days starts in 1899 or in 1904, and the file does not say which.
  if (/^\d{5}(?:[.,]\d+)?$/.test(date)) {
    throw new InputError(`${expected('a date', value)}, a spreadsheet's count of days; format the column as dates`);
  }
  const day = dayOf(date, order);
  if (!day) return value;
  const padded = (number: string | number) => String(number).padStart(2, '0');
  const text = day.map(padded).join('-');
  if (hour === undefined) return text;
  const isPm = amOrPm?.toLowerCase() === 'pm';
  // `20:00 pm` leaves no doubt, but `20:00 am` and `99:00 pm` are no times.
  if (amOrPm && Number(hour) > (isPm ? 23 : 12)) throw new InputError(expected('a date with a time of day', value));
  const hours = amOrPm ? (Number(hour) % 12) + (isPm ? 12 : 0) : hour;
  return `${text}T${padded(hours)}${rest}${zone}`;
}

function dayOf(text: string, order: DateOrder | undefined): Day | undefined {
  const iso = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(text) ?? /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text);
  if (iso) return [iso[1], iso[2], iso[3]];
  const [, first, between, second, year] =
    /^(\d\d?|[a-z]{3,})([-/. ]) ?(\d\d?|[a-z]{3,})[-/.,]? ?(\d{4})$/i.exec(text) ?? [];
  if (year === undefined || /\d{5}$/.test(text)) return undefined;
  const monthIn = (word: string) => MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
  if (monthIn(first)) return [year, monthIn(first), second];
  if (monthIn(second)) return [year, monthIn(second), first];
  if (!/^\d+$/.test(first + second)) return undefined;
  // Nobody puts the month first between dots.
  const dayFirst = between === '.' || Number(first) > 12 || Number(first) === Number(second);
  const found = order ?? (dayFirst ? 'day-first' : Number(second) > 12 ? 'month-first' : undefined);
  if (found) return found === 'day-first' ? [year, second, first] : [year, first, second];
  throw new InputError(
    `${expected('a date whose order is plain', text)}; give the entry "dates: day-first" or "dates: month-first"`,
  );
}
