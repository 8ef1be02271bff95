import type { ReportProblem } from '../../input/problems.js';
import type { Fields } from '../records/fields.js';
import type { DateOrder } from './columns/dates.js';

export interface FileOptions {
  /** From a column's name, as `spellingOf` normalizes it, to the key that the column holds. */
  readonly columns?: ReadonlyMap<string, string>;
  readonly dates?: DateOrder;
  readonly encoding?: string;
  readonly layer?: readonly string[];
  readonly join?: { readonly file: string; readonly on: string };
}

/** The sheet of an entry's `join`. */
export interface Join {
  /** The column by which a feature finds its row. */
  readonly on: string;
  /** The sheet's columns. */
  readonly names: readonly string[];
  /** Milliseconds since 1970. */
  readonly modified: number;
  /** Throws an InputError if the feature has no row. */
  rowFor(feature: Readonly<Record<string, unknown>>): Readonly<Record<string, unknown>>;
  /** For when all files are read. A row that no feature took is the sign of an export that was cut short. */
  warnOfUnusedRows(): void;
}

/** A file or layer of records, whatever its format, with the callbacks through which its reader reports. */
export interface Source {
  readonly name: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
  /** For the keys that a record leaves out. Some may have `{Column}` in them. */
  readonly defaults: Fields;
  readonly options: FileOptions;
  /** The sheet that `options.join` names. */
  readonly join?: Join;
  /** The `spellingOf` of each name in the braces of `defaults` that is a column of this layer or of its join. */
  readonly templateColumns?: ReadonlySet<string>;
  readonly report: ReportProblem;
  /** For a guess that is most likely right. Of a file's warnings with the same `topic`, only the first is kept. */
  readonly warn: (place: string, cause: string, topic?: string) => void;
  /** Called with the `spellingOf` of a column that the file has, at least for each that `options.columns` names. */
  readonly found?: (spelling: string) => void;
  /** Called for each record that has no service of its own. */
  readonly inheritsService?: () => void;
  /** Reports progress: how much of the file is read, from 0 to 1. */
  readonly reached: (part: number) => void;
}
