/** The way back from a location to the flag of `lost-resolver query` that names it. */
import type { Location } from '../location/location.js';

export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** The flag's name and value. A shape with a height is given by its outline, and a polygon without its holes. */
export function flagPartsOf(location: Location): [name: string, value: string] {
  if (location.kind === 'civic')
    return ['civic', location.elements.map(({ name, value }) => `${name}=${value}`).join()];
  if ('rings' in location) {
    const [ring] = location.rings;
    return ['polygon', Array.from({ length: ring.length / 2 - 1 }, (_, i) => [ring[2 * i + 1], ring[2 * i]]).join()];
  }
  const { lat, lon, alt } = location.at;
  if (location.kind === 'Point') return ['point', (alt === undefined ? [lat, lon] : [lat, lon, alt]).join()];
  if ('radius' in location) return ['circle', [lat, lon, location.radius].join()];
  if ('major' in location) return ['ellipse', [lat, lon, location.major, location.minor, location.orientation].join()];
  return ['arc-band', [lat, lon, location.inner, location.outer, location.start, location.opening].join()];
}

export function flagOf(location: Location): string {
  const [name, value] = flagPartsOf(location);
  return `--${name} ${shellWord(value)}`;
}
