const DAY_MS = 86_400_000;
const DATE_LENGTH = 'YYYY-MM-DDT'.length;
/** Nearly all times in the log are of the last week. */
const MAX_DAYS = 16;
const TWO_DIGITS = Array.from({ length: 100 }, (_, n) => String(n).padStart(2, '0'));

const dates = new Map<number, string>();

/** As `Date.toISOString` for a time since 1970, at a fraction of its cost. Each line of the query log has two. */
export function isoTime(time: number): string {
  const day = Math.floor(time / DAY_MS);
  let date = dates.get(day);
  if (date === undefined) {
    if (dates.size >= MAX_DAYS) dates.clear();
    date = new Date(time).toISOString().slice(0, DATE_LENGTH);
    dates.set(day, date);
  }
  const ms = time - day * DAY_MS;
  const clock = `${twoDigits(ms / 3_600_000)}:${twoDigits((ms / 60_000) % 60)}:${twoDigits((ms / 1000) % 60)}`;
  return `${date}${clock}.${twoDigits((ms % 1000) / 10)}${Math.floor(ms % 10)}Z`;
}

function twoDigits(value: number): string {
  return TWO_DIGITS[Math.floor(value)];
}
