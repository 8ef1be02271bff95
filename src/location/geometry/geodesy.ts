/** Lengths, bearings and areas on WGS 84. Geodesics are by Vincenty's formulae, good to a millimetre. */
import type { Position } from '../location.js';

export const RADIANS = Math.PI / 180;

const EQUATORIAL_RADIUS = 6378137;
const FLATTENING = 1 / 298.257223563;
const POLAR_RADIUS = EQUATORIAL_RADIUS * (1 - FLATTENING);
const ECCENTRICITY_2 = FLATTENING * (2 - FLATTENING);

export const MEAN_RADIUS = 6371008.8;
/** The ellipsoid curves nowhere more tightly, so no way on it is shorter than on a sphere of this radius. */
export const LEAST_RADIUS = EQUATORIAL_RADIUS * (1 - ECCENTRICITY_2);
/** From pole to pole: no two places are farther apart. */
export const LONGEST_WAY = 20003932;

/** In radians; about six micrometres. */
const PRECISION = 1e-12;
/** Five are usual. Only between antipodes does the iteration not settle. */
const MAX_ITERATIONS = 50;

export interface Course {
  readonly metres: number;
  /** At the start, in degrees clockwise from north. */
  readonly bearing: number;
}

/** The same meridian, from -180 up to but without 180. */
export function wrapLongitude(lon: number): number {
  return lon >= -180 && lon < 180 ? lon : lon - 360 * Math.floor((lon + 180) / 360);
}

export function distance(a: Position, b: Position): number {
  return course(a, b).metres;
}

/** The shortest way. Within a degree of the antipode its length may be 0.2% off. */
export function course(from: Position, to: Position): Course {
  const [sinA, cosA] = reducedLatitude(from.lat);
  const [sinB, cosB] = reducedLatitude(to.lat);
  const apart = wrapLongitude(to.lon - from.lon) * RADIANS;
  let onSphere: Course | undefined;
  let lambda = apart;
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const cosLambda = Math.cos(lambda);
    const east = cosB * Math.sin(lambda);
    const north = cosA * sinB - sinA * cosB * cosLambda;
    const sinArc = Math.sqrt(east * east + north * north);
    const cosArc = sinA * sinB + cosA * cosB * cosLambda;
    if (sinArc === 0) return { metres: cosArc > 0 ? 0 : LONGEST_WAY, bearing: 0 };
    const arc = Math.atan2(sinArc, cosArc);
    const sinAzimuth = (cosA * east) / sinArc;
    const cos2Azimuth = 1 - sinAzimuth * sinAzimuth;
    const cosMiddle = cos2Azimuth === 0 ? 0 : cosArc - (2 * sinA * sinB) / cos2Azimuth;
    const next = apart + longitudeLag(sinAzimuth, arc, cosMiddle);
    if (Math.abs(next - lambda) < PRECISION) {
      const [scale, ripple] = series(cos2Azimuth);
      return { metres: scale * (arc - arcLag(ripple, arc, cosMiddle)), bearing: Math.atan2(east, north) / RADIANS };
    }
    onSphere ??= { metres: Math.min(LONGEST_WAY, arc * MEAN_RADIUS), bearing: Math.atan2(east, north) / RADIANS };
    lambda = next;
  }
  return onSphere as Course;
}

export function destination(from: Position, bearing: number, metres: number): Position {
  if (metres === 0) return { lat: from.lat, lon: from.lon };
  const [sinLat, cosLat] = reducedLatitude(from.lat);
  const east = Math.sin(bearing * RADIANS);
  const north = Math.cos(bearing * RADIANS);
  const fromEquator = Math.atan2(sinLat, cosLat * north);
  const sinAzimuth = cosLat * east;
  const [scale, ripple] = series(1 - sinAzimuth * sinAzimuth);
  let arc = metres / scale;
  let cosMiddle = 0;
  for (let i = 0, last = Infinity; i < MAX_ITERATIONS && Math.abs(arc - last) > PRECISION; i++) {
    last = arc;
    cosMiddle = Math.cos(2 * fromEquator + arc);
    arc = metres / scale + arcLag(ripple, arc, cosMiddle);
  }
  const sinArc = Math.sin(arc);
  const cosArc = Math.cos(arc);
  const back = sinLat * sinArc - cosLat * cosArc * north;
  const across = (1 - FLATTENING) * Math.sqrt(sinAzimuth * sinAzimuth + back * back);
  const lambda = Math.atan2(sinArc * east, cosLat * cosArc - sinLat * sinArc * north);
  return {
    lat: Math.atan2(sinLat * cosArc + cosLat * sinArc * north, across) / RADIANS,
    lon: wrapLongitude(from.lon + (lambda - longitudeLag(sinAzimuth, arc, cosMiddle)) / RADIANS),
  };
}

export function metresPerDegreeNorth(lat: number): number {
  const squash = 1 - ECCENTRICITY_2 * Math.sin(lat * RADIANS) ** 2;
  return (RADIANS * LEAST_RADIUS) / (squash * Math.sqrt(squash));
}

export function metresPerDegreeEast(lat: number): number {
  const cos = Math.cos(lat * RADIANS);
  return (RADIANS * EQUATORIAL_RADIUS * cos) / Math.sqrt(1 - ECCENTRICITY_2 * (1 - cos * cos));
}

/** Square metres between the equator and `lat`, for one degree of longitude. */
export function areaFromEquator(lat: number): number {
  const sin = Math.sin(lat * RADIANS);
  const x = ECCENTRICITY_2 * sin * sin;
  return RADIANS * POLAR_RADIUS * POLAR_RADIUS * sin * (1 + x * (2 / 3 + x * (3 / 5 + (x * 4) / 7)));
}

/** Sine and cosine of the latitude on the auxiliary sphere, where a geodesic is a great circle. */
function reducedLatitude(lat: number): [number, number] {
  const tan = (1 - FLATTENING) * Math.tan(lat * RADIANS);
  const cos = 1 / Math.sqrt(1 + tan * tan);
  return [tan * cos, cos];
}

/** Metres for a radian of the auxiliary sphere on average, and how much that varies along the way. */
function series(cos2Azimuth: number): [number, number] {
  const u = (cos2Azimuth * ECCENTRICITY_2) / (1 - ECCENTRICITY_2);
  return [
    POLAR_RADIUS * (1 + (u / 16384) * (4096 + u * (-768 + u * (320 - 175 * u)))),
    (u / 1024) * (256 + u * (-128 + u * (74 - 47 * u))),
  ];
}

function arcLag(ripple: number, arc: number, cosMiddle: number): number {
  const sin = Math.sin(arc);
  const square = cosMiddle * cosMiddle;
  const third = (ripple / 6) * cosMiddle * (4 * sin * sin - 3) * (4 * square - 3);
  return ripple * sin * (cosMiddle + (ripple / 4) * (Math.cos(arc) * (2 * square - 1) - third));
}

function longitudeLag(sinAzimuth: number, arc: number, cosMiddle: number): number {
  const cos2Azimuth = 1 - sinAzimuth * sinAzimuth;
  const c = (FLATTENING / 16) * cos2Azimuth * (4 + FLATTENING * (4 - 3 * cos2Azimuth));
  const wave = c * Math.sin(arc) * (cosMiddle + c * Math.cos(arc) * (2 * cosMiddle * cosMiddle - 1));
  return (1 - c) * FLATTENING * sinAzimuth * (arc + wave);
}
