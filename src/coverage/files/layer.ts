/** What every format is opened into: layers that can be looked at before they are read. */
import { posix } from 'node:path';
import { InputError } from '../../input/problems.js';
import type { CoverageRecord } from '../records/record.js';
import type { Source } from './source.js';

/** A table of features, a worksheet, or all of a file that has only one. Its methods may throw an InputError. */
export interface Layer {
  /** What an entry's `layer` calls it. */
  readonly name: string;
  /** The way to it within the file, such as `['gis/county.gdb', 'Psaps']`. Empty if it is the whole file. */
  readonly path: readonly string[];
  /** A hidden worksheet. */
  readonly isHidden?: boolean;
  readonly isShapefile?: boolean;
  isEmpty(): boolean;
  /** False for lines, and for a table with neither addresses nor coordinates. */
  hasPlaces(): boolean;
  /** Names may come more than once. Stop early: for GeoJSON, this parses feature after feature. */
  columns(): Iterable<string>;
  records(source: Source): Iterable<CoverageRecord>;
}

/** The name of the layer that a whole file is: its own, without folder and ending. */
export function layerNameOf(file: string): string {
  return posix.parse(file).name;
}

/** Stands for what cannot be opened, so that it is an error only if it is to be read. */
export function brokenLayer(name: string, path: readonly string[], cause: string): Layer {
  const fail = () => {
    throw new InputError(cause);
  };
  return { name, path, isEmpty: fail, hasPlaces: fail, columns: fail, records: fail };
}
