/** From the coordinates that a `.prj` describes to WGS 84. */
import { createRequire } from 'node:module';
import type Proj4 from 'proj4';
import { InputError, show } from '../../../input/problems.js';
import { IN_DEGREES, onTheGlobe, type Reprojection } from './degrees.js';

/** Loaded when it is first needed: that is a quarter of the time to read a small file, and few files are projected. */
const loadProj4 = (): typeof Proj4 => createRequire(import.meta.url)('proj4');

const EXPORT = 'export the layer in WGS 84 (EPSG:4326)';

/**
 * Datums within about two metres of WGS 84, which GIS tools convert without a shift. By their names in ESRI's and
 * OGC's text.
 */
const AS_WGS_84 = new RegExp(
  `^(?:${[
    'wgs(?:19)?84|worldgeodeticsystem1984|itrf|internationalterrestrial',
    'nad(?:19)?83|northamerican(?:datum(?:of)?)?1983|sirgas|sistemadereferenciageocentrico|magna|mexic\\w*itrf',
    'etr[sf]|europeanterrestrial|euref|rgf|reseaugeodesiquefrancais|sweref99|irenet95|rdn2008|retedinamica',
    'estonia1997|latvia1992|lithuania1994|croatianterrestrial|sloveniageodeticdatum1996|islands?net|regcan95',
    'redgeodesicadecanarias|ptra08|swisstrf|bulgariageodeticsystem2005|turkishnational|greenland1996|rgr1992',
    'posgar|mexicandatumof1993|peru96|koreageodeticdatum2002|svy21',
    'gda|geocentricdatumofaustralia|nzgd2000|newzealandgeodeticdatum2000|hartebeesthoek',
    'jgd20|japanesegeodeticdatum20|korea2000|koreangeodeticdatum2002|china2000|twd1997',
  ].join('|')})`,
);
/** Older datums whose shift proj4 knows, and gets right to a few metres. For others it silently makes no shift. */
const SHIFTED = ['osgb36', 'ch1903', 'mgi', 'amersfoort'];

/** Projections where proj4 agrees with PROJ in every EPSG use. It accepts some others, but is thousands of km off. */
const PROJECTIONS = new RegExp(
  `^(?:${[
    'longlat|transversemercator|gausskruger|cassini(?:soldner)?|(?:american)?polyconic',
    'lambert(?:conformalconic|conicconformal)(?:[12]sp)?|lambertazimuthalequalarea|albers(?:conic)?(?:equalarea)?',
    'merc|mercatorauxiliarysphere|(?:double|oblique)stereographic|hotineobliquemercator(?:azimuth\\w+)?',
  ].join('|')})$`,
);

/** In metres. An edge that is straight on the map is curved in degrees; pieces this long stay within 10 cm of it. */
const MAX_EDGE = 2000;
/** An edge once round the Earth, in pieces of MAX_EDGE. */
const MAX_PIECES = 20_000;
/** In metres. Outside a projection's range, converting a point there and back moves it further than this. */
const MAX_ROUND_TRIP = 1;

interface Definition {
  readonly projName?: string;
  readonly datumCode?: string;
  readonly to_meter?: number;
  readonly from_greenwich?: number;
}

/** Throws an InputError unless it is sure where the coordinates lie. */
export function reprojectionOf(wkt: string): Reprojection {
  const name = /"([^"]*)"/.exec(wkt)?.[1] ?? wkt;
  const { definition, converter } = parsed(wkt, name);
  const datum = /\b(?:DATUM|ENSEMBLE)\s*\[\s*"([^"]*)"/i.exec(wkt)?.[1] ?? '';
  const isModern = AS_WGS_84.test(datum.toLowerCase().replace(/^d_|[^a-z\d]/g, ''));
  const statesShift = /TOWGS84\s*\[[^\]]*[1-9]/i.test(wkt);
  if (!isModern && !statesShift && !SHIFTED.includes(definition.datumCode ?? '')) {
    throw new InputError(`its datum is ${show(datum)}, which we cannot shift to WGS 84; ${EXPORT}`);
  }
  if (!PROJECTIONS.test(definition.projName?.toLowerCase().replace(/[^a-z\d]/g, '') ?? '')) {
    throw new InputError(`its projection is ${show(definition.projName)}, which we cannot undo for certain; ${EXPORT}`);
  }
  const isGeographic = definition.projName === 'longlat';
  if (isGeographic && !/UNIT\s*\[\s*"(?:decimal.)?degree/i.test(wkt)) {
    throw new InputError(`its coordinate system ${show(name)} is not in degrees; ${EXPORT}`);
  }
  if (isGeographic && isModern && !definition.from_greenwich) return IN_DEGREES;

  const unit = definition.to_meter ?? 1;
  const points = (numbers: Float64Array) => {
    if (numbers.length === 0) return numbers;
    if (isGeographic) onTheGlobe(numbers);
    else if (numbers.every((number) => Math.abs(number) <= 180)) {
      throw new InputError(`its coordinates look like degrees, but its coordinate system is ${show(name)}`);
    }
    const degrees = convert(numbers, (point) => converter.forward(point));
    const [x, y] = convert(degrees.subarray(0, 2), (point) => converter.inverse(point));
    const drift = isGeographic ? 0 : Math.hypot(x - numbers[0], y - numbers[1]) * unit;
    if (drift <= MAX_ROUND_TRIP && degrees.every(Number.isFinite)) return onTheGlobe(degrees);
    throw new InputError(`its coordinates lie outside its coordinate system ${show(name)}; ${EXPORT}`);
  };
  const ring = (numbers: Float64Array) => points(isGeographic ? numbers : withShortEdges(numbers, MAX_EDGE / unit));
  return { isProjected: !isGeographic, points, ring };
}

function parsed(wkt: string, name: string) {
  const proj4 = loadProj4();
  try {
    return { definition: new proj4.Proj(wkt) as Definition, converter: proj4(wkt, 'WGS84') };
  } catch {
    throw new InputError(`its coordinate system is ${show(name)}, which we cannot read; ${EXPORT}`);
  }
}

function convert(numbers: Float64Array, transform: (point: number[]) => number[]): Float64Array {
  const converted = new Float64Array(numbers.length);
  try {
    for (let i = 0; i < numbers.length; i += 2)
      [converted[i], converted[i + 1]] = transform([numbers[i], numbers[i + 1]]);
  } catch {
    converted.fill(Number.NaN);
  }
  return converted;
}

function withShortEdges(ring: Float64Array, longest: number): Float64Array {
  const numbers = [...ring.subarray(0, 2)];
  for (let i = 2; i < ring.length; i += 2) {
    const [ax, ay, bx, by] = [ring[i - 2], ring[i - 1], ring[i], ring[i + 1]];
    const pieces = Math.min(MAX_PIECES, Math.ceil(Math.hypot(bx - ax, by - ay) / longest));
    // The same sum from either end, so that neighbours get exactly the same vertices on their common edge.
    for (let k = 1; k < pieces; k++) {
      numbers.push((ax * (pieces - k) + bx * k) / pieces, (ay * (pieces - k) + by * k) / pieces);
    }
    numbers.push(bx, by);
  }
  return Float64Array.from(numbers);
}
