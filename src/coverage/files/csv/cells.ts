/** The values in a sheet's cells, without what spreadsheets do to them. */

import { expected, InputError, show } from '../../../input/problems.js';
import type { Position } from '../../../location/location.js';
import { onTheGlobe } from '../geometry/degrees.js';

/** A formula that failed, and words for "no value". As part of an address, they would match no caller. */
const NO_VALUE = /^(?:#(?:N\/A|NV|[A-Z/0]+[!?])|#{3,}|[Nn]\/[Aa]|NaN|nan|None|[-–—?]+)$/;
/** A code or a number as a Japanese or Chinese keyboard types it. */
const FULL_WIDTH = /^[\uff01-\uff5e]+$/;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;
/** Only such a cell can need more than trimming. */
const MARKED = /^[='\uff01-\uff5e]|\.0$/;
const DEGREES = /^([nsew])? ?([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?) ?°? ?([nsew])?$/i;

/** `="01067"` and `'01067` are how people keep a leading zero, and `911.0` is how pandas writes a column with gaps. */
export function plainOf(cell: string): string {
  const trimmed = cell.trim();
  if (!MARKED.test(trimmed)) return trimmed;
  return trimmed
    .replace(FULL_WIDTH, (text) => text.normalize('NFKC'))
    .replace(/^="(.*)"$/, '$1')
    .replace(/^'(?=\d+$)/, '')
    .replace(/^(\d+)\.0$/, '$1');
}

export function isPlaceholder(value: string): boolean {
  return NO_VALUE.test(value);
}

/** Throws an InputError for a placeholder such as `#N/A`. */
export function checkCivicCell(value: string): void {
  if (isPlaceholder(value))
    throw new InputError(`${show(value)} is no part of an address; for any value, leave it empty`);
}

export function positionOf(latitude: string, longitude: string): Position {
  if (latitude === '' && longitude === '')
    throw new InputError('has no geometry: its latitude and longitude are empty');
  const [lon, lat] = [degreesOf(longitude, 'longitude', 'ew'), degreesOf(latitude, 'latitude', 'ns')];
  if (Math.abs(lat) > 90 && Math.abs(lat) <= 180 && Math.abs(lon) <= 90) {
    throw new InputError(`its latitude is ${lat} and its longitude ${lon}, which look swapped`);
  }
  if (lat === 0 && lon === 0) throw new InputError('is at 0, 0, which is what a failed search for an address leaves');
  const clamped = onTheGlobe(Float64Array.of(lon, lat));
  return { lat: clamped[1], lon: clamped[0] };
}

/** Degrees never reach a thousand, so a comma can only be a decimal comma. */
function degreesOf(cell: string, axis: string, sides: string): number {
  if (DECIMAL.test(cell)) return Number(cell);
  const [, before = '', number, after = ''] = DEGREES.exec(cell.normalize('NFKC').replace(/^[−–]/, '-')) ?? [];
  const side = (before + after).toLowerCase();
  if (number === undefined || side.length > 1 || !sides.includes(side) || (side && number.startsWith('-'))) {
    throw new InputError(expected(`its ${axis} in decimal degrees`, cell));
  }
  return Number(number.replace(',', '.')) * (side === sides[1] ? -1 : 1);
}
