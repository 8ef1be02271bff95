import type { Problem } from '../../input/problems.js';
import type { FlatPolygon } from '../../location/geometry/clipper.js';
import type { Position } from '../../location/location.js';
import type { CoverageRecord } from '../records/record.js';

/** Something that loads, but may not route as its author meant. */
export interface Warning extends Problem {
  readonly kind:
    | 'file'
    | 'ring'
    | 'overlap'
    | 'gap'
    | 'boundary'
    | 'duplicate'
    | 'expired'
    | 'ending'
    | 'address'
    | 'point';
  readonly service?: string;
  /** The place of the other record, for a warning about two records. */
  readonly other?: string;
  /** Where to look on a map. */
  readonly at?: Position;
  /** The ground that it is about, and its size. */
  readonly polygons?: readonly FlatPolygon[];
  readonly km2?: number;
}

/** As `query --point` takes it. */
export function showPosition({ lat, lon }: Position): string {
  return `${lat},${lon}`;
}

export function showGround({ km2, at }: { readonly km2: number; readonly at: Position }): string {
  const [size, unit] = km2 < 0.01 ? [km2 * 1e6, 'm²'] : [km2, 'km²'];
  return `${size.toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit} at ${showPosition(at)}`;
}

/** The other record's place, without the file if that is the same. */
export function nameBeside(other: CoverageRecord, record: CoverageRecord): string {
  const [file] = /^.*?: (?=feature \d|row \d)/.exec(record.origin) ?? [];
  return file && other.origin.startsWith(file) ? other.origin.slice(file.length) : other.origin;
}

export function destinationOf(record: CoverageRecord): string {
  return record.kind === 'uri' ? record.uris.join(' ') : record.servers.join(' ').toLowerCase();
}

/** Whether a caller could be sent to either, and it matters which. */
export function compete(a: CoverageRecord, b: CoverageRecord): boolean {
  return overlapInTime(a, b) && destinationOf(a) !== destinationOf(b);
}

export function overlapInTime(a: CoverageRecord, b: CoverageRecord): boolean {
  return (a.start ?? -Infinity) < (b.end ?? Infinity) && (b.start ?? -Infinity) < (a.end ?? Infinity);
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
