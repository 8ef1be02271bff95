import type { ReportProblem } from '../../input/problems.js';
import type { Fields } from '../records/fields.js';
import type { DateOrder } from './columns/dates.js';

export interface FileOptions {
  /** From a column's name, as `spellingOf` normalizes it, to the key that the column holds. */
  readonly columns?: ReadonlyMap<string, string>;
  readonly dates?: DateOrder;
  readonly encoding?: string;
}

/** A file of records, whatever its format, with the callbacks through which its reader reports. */
export interface Source {
  readonly name: string;
  /** Milliseconds since 1970. */
  readonly modified: number;
  /** For the keys that a record leaves out. */
  readonly defaults: Fields;
  readonly options: FileOptions;
  readonly report: ReportProblem;
  /** For a guess that is most likely right. Only `check` shows it. */
  readonly warn: ReportProblem;
  /** Called with the `spellingOf` of a column that the file has, at least for each that `options.columns` names. */
  readonly found?: (spelling: string) => void;
  /** Reports progress: how much of the file is read, from 0 to 1. */
  readonly reached: (part: number) => void;
}
