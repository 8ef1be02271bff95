/** From rings and points in a file's own coordinates to polygons and positions on the globe. */
import type { Polygon, Position, Ring } from '../../../location/location.js';
import type { Reprojection } from './degrees.js';
import { isJumbled, nest } from './ring-nesting.js';

/** For formats that give an outline and then its holes. Each list has x and y in turn. */
export function polygonsOfOutline(given: readonly Float64Array[], { ring, isProjected }: Reprojection): Polygon[] {
  const rings = given.map(closed);
  // Converters from Esri's formats put all of a feature's parts in one Polygon, and maps draw them all.
  const nested = isJumbled(rings, isProjected) ? nest(rings.filter(hasThreeCorners), isProjected, () => true) : [rings];
  return nested.flatMap((polygon) => polygonOf(polygon.map(ring)));
}

/** For Esri's formats, which give all of a feature's rings in one list and tell holes only by their winding. */
export function polygonsOfRings(
  given: readonly Float64Array[],
  { ring, isProjected }: Reprojection,
  warn: (cause: string) => void,
): Polygon[] {
  const nested = nest(given.filter(({ length }) => length > 0).map(closed), isProjected, () => {
    warn('has a ring inside another that runs the same way round, so it is no hole');
    return false;
  });
  return nested.flatMap((polygon) => polygonOf(polygon.map(ring)));
}

export function positionsOf(given: Float64Array, { points }: Reprojection): Position[] {
  const numbers = points(given);
  return Array.from({ length: numbers.length / 2 }, (_, i) => ({ lat: numbers[2 * i + 1], lon: numbers[2 * i] }));
}

/** Simplifying a border collapses small islands and holes into lines. Those are dropped. */
function polygonOf(rings: readonly Ring[]): Polygon[] {
  return rings.length > 0 && hasThreeCorners(rings[0])
    ? [{ kind: 'Polygon', rings: rings.filter(hasThreeCorners) }]
    : [];
}

/** The ring with its first position repeated at the end, unless it is there already. */
function closed(numbers: Float64Array): Ring {
  if (numbers[0] === numbers.at(-2) && numbers[1] === numbers.at(-1)) return numbers;
  const ring = new Float64Array(numbers.length + 2);
  ring.set(numbers);
  return ring.copyWithin(numbers.length, 0, 2);
}

function hasThreeCorners(ring: Ring): boolean {
  const differ = (i: number, j: number) => ring[i] !== ring[j] || ring[i + 1] !== ring[j + 1];
  let second = 0;
  for (let i = 2; i < ring.length; i += 2) {
    if (!differ(i, 0)) continue;
    if (second === 0) second = i;
    else if (differ(i, second)) return true;
  }
  return false;
}
