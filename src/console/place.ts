import type { AskedPlace } from './api-types.js';

const COORDINATES = /^([-+]?\d+(?:\.\d+)?)(?:\s*,\s*|\s+)([-+]?\d+(?:\.\d+)?)$/;

/** Parses coordinates or an address. Throws an error that says what to type instead. */
export function parsePlace(typed: string, radius: string): AskedPlace {
  const text = typed.trim().replaceAll('−', '-');
  const [, lat, lon] = COORDINATES.exec(text)?.map(Number) ?? [];
  if (lat !== undefined) {
    if (Math.abs(lat) > 90 || Math.abs(lon) > 180) {
      throw new Error('The latitude comes first, from -90 to 90, and then the longitude, from -180 to 180.');
    }
    return { point: { lat, lon, radius: Number(radius) || undefined } };
  }
  if (!/^\w+\s*=/.test(text)) {
    throw new Error(
      'Click the map, or type coordinates such as 30.2672, -97.7431, or an address such as country=US, A1=TX, A3=Austin. Names of places are not looked up.',
    );
  }
  // A value may have commas of its own.
  const elements = text.split(/,\s*(?=\w+\s*=)/).map((element) => {
    const [name, ...rest] = element.split('=');
    const [upper, value] = [name.trim().toUpperCase(), rest.join('=').trim()];
    return upper === 'COUNTRY' ? ['country', value.toUpperCase()] : [upper, value];
  });
  return { civic: Object.fromEntries(elements) };
}
