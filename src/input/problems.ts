/** The words in which a bad configuration or coverage file is refused. */

/** Takes one problem, as its place and its cause. Reading goes on, so that one run finds them all. */
export type ReportProblem = (place: string, cause: string) => void;

export interface Problem {
  /** The file, then the line, feature or row, then the key or column. */
  readonly place: string;
  readonly cause: string;
}

/** Thrown where nothing more can be read from a file or a feature. Its message is the cause. */
export class InputError extends Error {}

/** What `read` gives, or undefined once its refusal is reported. */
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

/** A slip of the hand changes about one letter in three at most; past that it is another word. */
const LETTERS_PER_SLIP = 3;

export function unknownKey(key: string, known: readonly string[]): string {
  const distances = known.map((name) => editDistance(key.slice(0, MAX_SHOWN).toLowerCase(), name.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.ceil(key.length / LETTERS_PER_SLIP)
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
