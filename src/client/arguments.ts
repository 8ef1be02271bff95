/** Checks on what the library is handed. Plain JavaScript has no types to catch `'20ms'`, which would be ignored. */
import { inspect } from 'node:util';
import type { Box } from '../location/location.js';
import { isServiceUrn } from '../lost/services.js';

/** Longer durations overflow Node's timers. */
export const LONGEST_MS = 2 ** 31 - 1;

export function demand(holds: boolean, name: string, what: string, value: unknown): void {
  if (!holds) throw new TypeError(`${name}: expected ${what}, got ${inspect(value)}`);
}

export function isBetween(value: unknown, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

export function isBox({ west, south, east, north }: Box): boolean {
  const onEarth =
    [west, east].every((lon) => isBetween(lon, -180, 180)) && [south, north].every((lat) => isBetween(lat, -90, 90));
  return onEarth && south < north && west !== east && west - east !== 360;
}

export function demandGround({ bbox, region }: { readonly bbox?: Box; readonly region?: string }): void {
  demand(!bbox || isBox(bbox), 'bbox', '{ west, south, east, north } in degrees', bbox);
  demand(region === undefined || (typeof region === 'string' && !bbox), 'region', 'a path, and no bbox', region);
}

export function demandService(service: string | undefined): void {
  const fits = service === undefined || (typeof service === 'string' && isServiceUrn(service));
  demand(fits, 'service', 'a service URN such as urn:service:sos', service);
}
