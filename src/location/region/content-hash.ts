import { createHash } from 'node:crypto';
import type { Steps } from '../../runtime/steps.js';
import type { Location } from '../location.js';
import { isPolygon } from '../shapes/round-shapes.js';

/** 128 bits: two boundaries will not collide by chance. */
const KEY_BYTES = 16;
/** Hashing these 64 kB takes a tenth of a millisecond or so. */
const NUMBERS_PER_STEP = 8192;

/** A hash of all that the locations say, in their order. */
export function* contentHashOf(locations: readonly Location[]): Steps<string> {
  const hash = createHash('sha256');
  for (const location of locations) {
    hash.update(JSON.stringify([location.kind, fieldsOf(location)]));
    yield;
    if (location.kind === 'civic' || !isPolygon(location)) continue;
    for (const numbers of [...location.rings, ...(location.altitudes ?? [])]) {
      for (let from = 0; from < numbers.length; from += NUMBERS_PER_STEP) {
        hash.update(numbers.subarray(from, from + NUMBERS_PER_STEP));
        yield;
      }
    }
  }
  return hash.digest().toString('hex', 0, KEY_BYTES);
}

/** In a fixed order, since that of an object's keys depends on who made it. */
function fieldsOf(location: Location): unknown[] {
  if (location.kind === 'civic') {
    return [location.lang, location.elements.map(({ name, value, lang }) => [name, value, lang])];
  }
  if (isPolygon(location)) {
    const { rings, altitudes, height } = location;
    return [rings.map((ring) => ring.length), altitudes?.map((ring) => ring.length), height];
  }
  const at = [location.at.lat, location.at.lon, location.at.alt];
  switch (location.kind) {
    case 'Point':
      return at;
    case 'Circle':
    case 'Sphere':
      return [at, location.radius];
    case 'Ellipse':
    case 'Ellipsoid':
      return [at, location.major, location.minor, location.vertical, location.orientation, location.oddUnit];
    case 'ArcBand':
      return [at, location.inner, location.outer, location.start, location.opening, location.oddUnit];
  }
}
