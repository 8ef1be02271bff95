import type { AskedPlace } from '../api-types.js';

const COORDINATES = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;
const METRES = /^(?:\d+\.?\d*|\.\d+)$/;

/** Tells coordinates from an address, which the resolver reads. Throws an error that says what to type instead. */
export function parsePlace(typed: string, radius: string): AskedPlace {
  const text = typed.trim();
  const [, lat, lon] = COORDINATES.exec(text.replaceAll('−', '-'))?.map(Number) ?? [];
  if (lat !== undefined) {
    if (Math.abs(lat) > 90 || Math.abs(lon) > 180) {
      throw new Error('The latitude comes first, from -90 to 90, and then the longitude, from -180 to 180.');
    }
    if (radius && !METRES.test(radius)) throw new Error('The radius is a number of metres, such as 500, or empty.');
    return { point: { lat, lon, radius: Number(radius) || undefined } };
  }
  if (!/[=:]/.test(text)) {
    throw new Error(
      'Click the map, or type coordinates such as 30.2672, -97.7431, or an address such as country=US, A1=TX, A3=Austin. Names of places are not looked up.',
    );
  }
  if (radius) throw new Error('An address has no radius. Clear the radius, or type coordinates.');
  return { address: text };
}
