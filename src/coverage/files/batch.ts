/** The messages between the worker thread that reads files and the main thread. */

import type { Problem } from '../../input/problems.js';
import type { Location } from '../../location/location.js';
import type { Fields } from '../records/fields.js';
import type { ServerRecord, UriRecord } from '../records/record.js';
import type { FileOptions } from './source.js';

/** An entry of the configuration that names files. */
export interface FileEntry {
  /** As written: a file, a folder or a pattern. */
  readonly file: string;
  /** Where a relative `file` starts. */
  readonly directory: string;
  /** Where the entry is written. */
  readonly place: string;
  readonly defaults: Fields;
  readonly options: FileOptions;
}

/** A record with the parts of its region, since a Region cannot be cloned. */
export type Packed = (Omit<ServerRecord, 'region'> | Omit<UriRecord, 'region'>) & {
  readonly region?: readonly Location[];
};

export interface Batch {
  /** The number of the entry that the records are from. */
  readonly entry: number;
  readonly records: Packed[];
  readonly errors: Problem[];
  readonly warnings: Problem[];
  /** The file that is being read. */
  readonly file: string;
  /** How much of all the files is read, from 0 to 1. */
  readonly part: number;
}
