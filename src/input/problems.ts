/** Problems in a configuration or coverage file, and the pieces that their messages are made of. */

/** Takes one problem, as its place and its cause. Reading goes on, so that one run finds them all. */
export type ReportProblem = (place: string, cause: string) => void;

export interface Problem {
  /** The file, then the line, feature or row, then the key or column. */
  readonly place: string;
  readonly cause: string;
}

/** Thrown where nothing more can be read from a file or a feature. Its message is the cause. */
export class InputError extends Error {}

/** Returns the result of `read`. If that throws an InputError, reports it at `place` and returns undefined. */
export function attempt<T>(place: string, report: ReportProblem, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report(place, error.message);
    return undefined;
  }
}

/** Enough to recognise a value by, and little enough for one line. */
const MAX_SHOWN = 80;

/** A value as a message quotes it. */
export function show(value: unknown): string {
  if (value === undefined || value === null || value === '') return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'keys and values';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > MAX_SHOWN ? `${value.slice(0, MAX_SHOWN)}…` : value);
}

export function expected(what: string, got: unknown): string {
  return `expected ${what}, got ${show(got)}`;
}

/** Such as `coverage[2].civic.country`. */
export function keyPath(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey, i: number) => (typeof key === 'number' ? `[${key}]` : (i ? '.' : '') + String(key));
  return path.map(step).join('');
}

/** A typo changes about one letter in three at most; past that it is another word. */
const LETTERS_PER_TYPO = 3;

/** The message for an unknown key, with the known key that was probably meant. */
export function unknownKey(key: string, known: readonly string[]): string {
  const distances = known.map((name) => editDistance(key.slice(0, MAX_SHOWN).toLowerCase(), name.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.ceil(key.length / LETTERS_PER_TYPO)
    ? `unknown key; did you mean "${known[distances.indexOf(least)]}"?`
    : `unknown key; the keys here are ${known.join(', ')}`;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++)
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + Number(a[i] !== b[j])));
    above = row;
  }
  return above[b.length];
}
