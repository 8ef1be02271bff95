/** Coordinates as the table holds them: longitude and latitude in WGS 84. */
import { InputError } from '../../../input/problems.js';

/** About 10 cm. Reprojecting leaves values such as 180.00000000000006. */
const ROUNDING_DEGREES = 1e-6;

/** The EPSG codes of WGS 84; and of NAD83 and ETRS89, which GIS tools also convert without a shift. */
export const PLAIN_DEGREES: readonly number[] = [4326, 4979, 4269, 4258];

export const NO_SYSTEM = 'names no coordinate system, so its coordinates are taken as WGS 84 degrees';

/**
 * From a file's coordinates to degrees. Both functions take x and y in turn, give longitude and latitude, and throw an
 * InputError for what has no place on the globe.
 */
export interface Reprojection {
  /** Whether the file's coordinates are those of a flat map. */
  readonly isProjected: boolean;
  readonly ring: (numbers: Float64Array) => Float64Array;
  readonly points: (numbers: Float64Array) => Float64Array;
}

/** By the number that EPSG or Esri gives a coordinate system. Throws an InputError for one that is not taken. */
export type FindSystem = (code: number) => Reprojection;

export const IN_DEGREES: Reprojection = { isProjected: false, ring: onTheGlobe, points: onTheGlobe };

/**
 * Takes longitudes and latitudes in turn, and clamps rounding errors in place. Throws an InputError if out of range.
 */
export function onTheGlobe(numbers: Float64Array): Float64Array {
  for (let i = 0; i < numbers.length; i += 2) {
    const lon = numbers[i];
    const lat = numbers[i + 1];
    if (Math.abs(lon) <= 180 && Math.abs(lat) <= 90) continue;
    if (!(Math.abs(lon) <= 180 + ROUNDING_DEGREES && Math.abs(lat) <= 90 + ROUNDING_DEGREES))
      throw offTheGlobe(lon, lat);
    numbers[i] = Math.min(Math.max(lon, -180), 180);
    numbers[i + 1] = Math.min(Math.max(lat, -90), 90);
  }
  return numbers;
}

function offTheGlobe(x: number, y: number): InputError {
  const position = `the position [${x}, ${y}]`;
  if (Math.abs(x) <= 90 && Math.abs(y) <= 180) {
    return new InputError(
      `${position} looks swapped: a latitude of ${y} cannot be, and the order is longitude, then latitude`,
    );
  }
  if (Math.abs(x) <= 360 && Math.abs(y) <= 90) return new InputError(`${position} has a longitude outside -180 to 180`);
  return new InputError(`${position} looks projected; export the file in WGS 84 degrees (EPSG:4326)`);
}
