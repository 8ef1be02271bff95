/** The shapes of a `.shp` file (ESRI Shapefile Technical Description, 1998), in the file's own coordinates. */
import { InputError } from '../../../input/problems.js';

const FILE_CODE = 9994;
export const SHP_HEADER_BYTES = 100;
const RECORD_HEADER_BYTES = 8;
/** A type, then a box of four numbers. */
const BOXED_BYTES = 36;
/** Shape types. Heights add 10 to the number and measures 20; both follow the x and y values and are not read. */
const TYPES = { none: 0, point: 1, polygon: 5, points: 8 };

/** Each list has x and y in turn. */
export interface ShapeCoordinates {
  readonly rings: Float64Array[];
  readonly points: Float64Array;
}

export function hasAreasOrPoints(file: Buffer): boolean {
  if (file.length < SHP_HEADER_BYTES || file.readInt32BE(0) !== FILE_CODE) throw new InputError('is no Shapefile');
  const type = file.readInt32LE(32);
  return type <= 30 && Object.values(TYPES).includes(type % 10);
}

/** The content of each record, in the order of the rows. `index` is the `.shx`. Throws an InputError unless it is whole. */
export function shapesIn(file: Buffer, index: Buffer | undefined, warn: (cause: string) => void): Buffer[] {
  if (!hasAreasOrPoints(file))
    throw new InputError('holds lines or surfaces in space; coverage takes polygons or points');
  // Lengths count words of two bytes.
  const end = 2 * file.readUInt32BE(24);
  if (end > file.length) throw new InputError(`is cut off: it has ${file.length} of its ${end} bytes`);
  const indexed = index && shapesByIndex(file, index);
  const inOrder = shapesInOrder(file.subarray(0, end));
  // An index that lacks shapes of a tidy file was cut off, or is from an older export.
  if (indexed && indexed.length >= (inOrder?.length ?? 0)) return indexed;
  if (!inOrder)
    throw new InputError('is damaged, or out of order and without a .shx that fits; export the layer again');
  if (index) warn('its .shx does not fit it, so its shapes are taken in the order in which they lie');
  return inOrder;
}

/** Editing in place leaves gaps, and moves shapes to the end. Only the index then pairs them with their rows. */
function shapesByIndex(file: Buffer, index: Buffer): Buffer[] | undefined {
  const shapes: Buffer[] = [];
  for (let entry = SHP_HEADER_BYTES; entry + RECORD_HEADER_BYTES <= index.length; entry += RECORD_HEADER_BYTES) {
    const [at, words] = [2 * index.readUInt32BE(entry), index.readUInt32BE(entry + 4)];
    const from = at + RECORD_HEADER_BYTES;
    if (at < SHP_HEADER_BYTES || from + 2 * words > file.length || file.readUInt32BE(at + 4) !== words)
      return undefined;
    shapes.push(file.subarray(from, from + 2 * words));
  }
  return shapes;
}

/** Undefined unless the records follow each other, numbered from 1 or, as some writers do, from 0. */
function shapesInOrder(file: Buffer): Buffer[] | undefined {
  const shapes: Buffer[] = [];
  for (let at = SHP_HEADER_BYTES; at + RECORD_HEADER_BYTES <= file.length; ) {
    const from = at + RECORD_HEADER_BYTES;
    const isInOrder = file.readUInt32BE(at) === Math.min(1, file.readUInt32BE(SHP_HEADER_BYTES)) + shapes.length;
    at = from + 2 * file.readUInt32BE(at + 4);
    if (at > file.length || !isInOrder) return undefined;
    shapes.push(file.subarray(from, at));
  }
  return shapes;
}

export function coordinatesIn(shape: Buffer): ShapeCoordinates {
  const view = new DataView(shape.buffer, shape.byteOffset, shape.length);
  const checkEnd = (end: number) => {
    if (end > shape.length) throw new InputError('its geometry is damaged');
  };
  const count = (at: number) => {
    checkEnd(at + 4);
    return view.getUint32(at, true);
  };
  const positions = (at: number, length: number) => {
    checkEnd(length < 0 ? Infinity : at + 16 * length);
    const numbers = new Float64Array(2 * length);
    for (let i = 0; i < numbers.length; i++) numbers[i] = view.getFloat64(at + 8 * i, true);
    if (!numbers.every(Number.isFinite)) throw new InputError('its geometry has a coordinate that is no number');
    return numbers;
  };

  const type = shape.length === 0 ? TYPES.none : count(0) % 10;
  if (type === TYPES.point) return { rings: [], points: positions(4, 1) };
  if (type === TYPES.points) return { rings: [], points: positions(BOXED_BYTES + 4, count(BOXED_BYTES)) };
  if (type !== TYPES.polygon) throw new InputError('has no geometry');
  const [parts, total, starts] = [count(BOXED_BYTES), count(BOXED_BYTES + 4), BOXED_BYTES + 8];
  const first = starts + 4 * parts;
  checkEnd(first);
  const startOf = (part: number) => (part < parts ? count(starts + 4 * part) : total);
  const rings = Array.from({ length: parts }, (_, i) =>
    positions(first + 16 * startOf(i), startOf(i + 1) - startOf(i)),
  );
  return { rings, points: new Float64Array() };
}
