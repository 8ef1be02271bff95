/** The flags that name a location. */
import { InvalidArgumentError, Option } from 'commander';
import { parseAddress } from '../coverage/records/address-text.js';
import { InputError } from '../input/problems.js';
import type { CivicAddress, Location, Polygon, Position, Shape } from '../location/location.js';
import { printable } from './text.js';
import { numbers, refuse } from './values.js';

type Make = (...values: number[]) => Shape;

/** The shapes of RFC 5491 that have one position, each with the names of its numbers. */
const ROUND: Readonly<Record<string, readonly [string, Make]>> = {
  point: ['lat,lon[,alt]', (lat, lon, alt) => ({ kind: 'Point', at: position(lat, lon, alt) })],
  circle: ['lat,lon,radius', (lat, lon, radius) => ({ kind: 'Circle', at: position(lat, lon), ...metres({ radius }) })],
  ellipse: [
    'lat,lon,major,minor,angle',
    (lat, lon, major, minor, orientation) => ({
      kind: 'Ellipse',
      at: position(lat, lon),
      ...metres({ major, minor }),
      orientation,
    }),
  ],
  'arc-band': [
    'lat,lon,inner,outer,start,opening',
    (lat, lon, inner, outer, start, opening) => ({
      kind: 'ArcBand',
      at: position(lat, lon),
      ...metres({ inner, outer }),
      start,
      opening,
    }),
  ],
  sphere: [
    'lat,lon,alt,radius',
    (lat, lon, alt, radius) => ({ kind: 'Sphere', at: position(lat, lon, alt), ...metres({ radius }) }),
  ],
  ellipsoid: [
    'lat,lon,alt,major,minor,vertical,angle',
    (lat, lon, alt, major, minor, vertical, orientation) => ({
      kind: 'Ellipsoid',
      at: position(lat, lon, alt),
      ...metres({ major, minor, vertical }),
      orientation,
    }),
  ],
};

/** At most one of them may be given. */
export function locationOptions(): Option[] {
  const round = Object.entries(ROUND).map(([name, [form, make]]) =>
    new Option(`--${name} <numbers>`, form).argParser((text) => {
      const values = numbers(text);
      const most = form.split(',').length;
      const fits = values.length === most || (form.endsWith(']') && values.length === most - 1);
      return fits ? make(...values) : refuse(`the numbers ${form}, with a point before decimals`);
    }),
  );
  const options = [
    ...round,
    new Option('--polygon <numbers>', 'lat,lon,lat,lon,…').argParser((text) => polygon(numbers(text))),
    new Option('--prism <numbers>', 'alt,height,lat,lon,lat,lon,…').argParser(prism),
    new Option('--civic <address>', 'such as country=AT,A3=Wien').argParser(address),
  ];
  const names = options.map((option) => option.attributeName());
  return options.map((option) => option.conflicts(names.filter((name) => name !== option.attributeName())));
}

export function locationIn(flags: object): Location | undefined {
  return Object.values(flags).find((value): value is Location => typeof value === 'object' && 'kind' in value);
}

function position(lat: number, lon: number, alt?: number): Position {
  if (Math.abs(lat) > 90 || Math.abs(lon) > 180)
    refuse('the latitude first (-90 to 90), then the longitude (-180 to 180)');
  return alt === undefined ? { lat, lon } : { lat, lon, alt };
}

function metres<T extends Record<string, number>>(lengths: T): T {
  return Object.values(lengths).every((length) => length >= 0) ? lengths : refuse('lengths of 0 metres or more');
}

function polygon(values: readonly number[]): Polygon {
  const isClosed = values[0] === values.at(-2) && values[1] === values.at(-1);
  const closed = isClosed ? values : [...values, values[0], values[1]];
  if (closed.length % 2 !== 0 || closed.length < 8)
    refuse('a latitude and a longitude for each of three corners or more');
  const ring = closed.flatMap((lat, i) => (i % 2 === 0 ? [position(lat, closed[i + 1]).lon, lat] : []));
  return { kind: 'Polygon', rings: [Float64Array.from(ring)] };
}

function prism(text: string): Polygon {
  const [alt, height, ...corners] = numbers(text);
  const { rings } = polygon(corners);
  return { kind: 'Prism', rings, altitudes: [new Float64Array(rings[0].length / 2).fill(alt)], ...metres({ height }) };
}

function address(text: string): CivicAddress {
  try {
    const typed = parseAddress(text);
    for (const doubt of typed.doubts) console.error(printable(`warning: --civic: ${doubt}`));
    return typed.address;
  } catch (error) {
    throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
  }
}
