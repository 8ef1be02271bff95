/** Memory, as measured on 64-bit Node 20 and rounded up. */
import { finish, type Steps } from '../../runtime/steps.js';
import type { Location, Polygon } from '../location.js';
import { isPolygon } from '../shapes/round-shapes.js';

/** A region's own objects, its key and boxes, and its entries in one index. */
export const REGION_BYTES = 2500;
/** A shape's objects, and those that a region keeps for it. */
const SHAPE_BYTES = 600;
/** A typed array and its buffer, without the content. */
const ARRAY_BYTES = 250;
const ADDRESS_BYTES = 700;
/** An element, its normal form, and a branch for it in each of two indexes. */
const ELEMENT_BYTES = 900;
/** Two bytes as it was given, and its normal form, which may be longer. */
const CHARACTER_BYTES = 6;

export function bytesOfArray(array: Float64Array): number {
  return ARRAY_BYTES + array.byteLength;
}

export function bytesOfLocation(location: Location): number {
  if (location.kind === 'civic') {
    return location.elements.reduce(
      (sum, { name, value, lang = '' }) =>
        sum + ELEMENT_BYTES + CHARACTER_BYTES * (name.length + value.length + lang.length),
      ADDRESS_BYTES + CHARACTER_BYTES * (location.lang?.length ?? 0),
    );
  }
  if (isPolygon(location)) return finish(bytesOfPolygon(location));
  return SHAPE_BYTES + CHARACTER_BYTES * (('oddUnit' in location && location.oddUnit?.length) || 0);
}

export function* bytesInSteps(location: Location): Steps<number> {
  yield;
  return location.kind !== 'civic' && isPolygon(location) ? yield* bytesOfPolygon(location) : bytesOfLocation(location);
}

function* bytesOfPolygon({ rings, altitudes = [] }: Polygon): Steps<number> {
  // A ring may be a view of a larger buffer, and keeps all of it alive.
  const arrays = [...rings, ...altitudes];
  let bytes = SHAPE_BYTES + ARRAY_BYTES * arrays.length;
  const counted = new Set<ArrayBufferLike>();
  for (const { buffer } of arrays) {
    if (!counted.has(buffer)) bytes += buffer.byteLength;
    counted.add(buffer);
    yield;
  }
  return bytes;
}
