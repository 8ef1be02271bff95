import type { ReportProblem } from '../../input/problems.js';
import type { Fields } from '../records/fields.js';
import type { DateOrder } from './columns/dates.js';

export interface FileOptions {
  /** From the spelling of a column to its new name. */
  readonly columns?: ReadonlyMap<string, string>;
  readonly dates?: DateOrder;
  readonly encoding?: string;
}

/** A file of records, whatever its format, and where its reader says what it finds. */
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
  /** Takes the spelling of a column that the file has; of all that `options.columns` names, at least. */
  readonly found?: (spelling: string) => void;
  /** Takes the part of the file that is read, from 0 to 1. */
  readonly reached: (part: number) => void;
}
