/** Writes shapes, civic addresses and boundaries as XML. */
import type { CivicAddress, CivicElement, Location, Polygon, Position, Shape } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { CIVIC, GEO_SHAPE, GML, UOM_METRES } from '../namespaces.js';
import { escapeXml } from '../xml/text.js';

const GML_PREFIX = ` xmlns:gml="${GML}"`;
const BOTH_PREFIXES = `${GML_PREFIX} xmlns:gs="${GEO_SHAPE}"`;
const DEGREES = 'urn:ogc:def:uom:EPSG::9102';
/** Smaller numbers are written as 0, since very long ones crash some servers. */
const MAX_LEADING_ZEROS = 20;
/** The coordinates in one piece of text, which takes about a tenth of a millisecond to write. */
const NUMBERS_PER_PIECE = 512;

/**
 * Makes a string of a boundary's content, which is written piece by piece as it is iterated. `shapesOf` is given where
 * the content is just that region's shapes.
 */
export type Expand = (text: Iterable<string>, shapesOf?: Region) => string;

/** The shortest spelling without an exponent. */
export function decimal(value: number): string {
  if (value === 0 || Math.abs(value) >= 1e-6) return String(value);
  const [digits, exponent] = Math.abs(value).toExponential().split('e');
  const zeros = -Number(exponent) - 1;
  return zeros > MAX_LEADING_ZEROS ? '0' : `${value < 0 ? '-' : ''}0.${'0'.repeat(zeros)}${digits.replace('.', '')}`;
}

export function profileOf(location: Location): string {
  return location.kind === 'civic' ? 'civic' : 'geodetic-2d';
}

export function writeLocation(location: Location): string {
  if (location.kind === 'civic') return writeAddress(location);
  return 'at' in location ? writeRound(location) : concatenate(shapeText(location));
}

/** Shapes add up inside one element (RFC 5222 §5.5); addresses get one each (§12.3). */
export function writeBoundary(
  region: Region,
  expand: Expand = concatenate,
  name = 'serviceBoundary',
  attributes = '',
): string {
  const wrap = (profile: string, content: string): string =>
    `<${name}${attributes} profile="${profile}">${content}</${name}>`;
  const geodetic = region.shapes.length > 0 ? wrap('geodetic-2d', expand(shapesText(region), region)) : '';
  return region.addresses.length > 0 ? geodetic + expand(addressesText(region, wrap)) : geodetic;
}

function concatenate(text: Iterable<string>): string {
  let xml = '';
  for (const piece of text) xml += piece;
  return xml;
}

function* shapesText({ shapes }: Region): Generator<string> {
  for (const shape of shapes) yield* shapeText(shape);
}

function* addressesText({ addresses }: Region, wrap: (profile: string, content: string) => string): Generator<string> {
  for (const address of addresses) yield wrap('civic', writeAddress(address));
}

function* shapeText(shape: Shape): Generator<string> {
  if ('at' in shape) return yield writeRound(shape);
  yield startTag(shape, shape.altitudes !== undefined);
  if (shape.kind === 'Polygon') yield* ringsText(shape);
  else {
    yield '<gs:base><gml:Polygon>';
    yield* ringsText(shape);
    yield `</gml:Polygon></gs:base>${measure('height', shape.height)}`;
  }
  yield endTag(shape);
}

function writeRound(shape: Exclude<Shape, Polygon>): string {
  return startTag(shape, shape.at.alt !== undefined) + contentOf(shape) + endTag(shape);
}

function startTag({ kind }: Shape, hasAltitude: boolean): string {
  const srs = hasAltitude ? ' srsName="urn:ogc:def:crs:EPSG::4979">' : ' srsName="urn:ogc:def:crs:EPSG::4326">';
  return isGml(kind) ? `<gml:${kind}${GML_PREFIX}${srs}` : `<gs:${kind}${BOTH_PREFIXES}${srs}`;
}

function endTag({ kind }: Shape): string {
  return isGml(kind) ? `</gml:${kind}>` : `</gs:${kind}>`;
}

function isGml(kind: Shape['kind']): boolean {
  return kind === 'Point' || kind === 'Polygon';
}

function contentOf(shape: Exclude<Shape, Polygon>): string {
  switch (shape.kind) {
    case 'Point':
      return pos(shape.at);
    case 'Circle':
    case 'Sphere':
      return pos(shape.at) + measure('radius', shape.radius);
    case 'Ellipse':
    case 'Ellipsoid':
      return (
        pos(shape.at) +
        measure('semiMajorAxis', shape.major) +
        measure('semiMinorAxis', shape.minor) +
        measure('verticalAxis', shape.vertical) +
        measure('orientation', shape.orientation, shape.oddUnit ?? DEGREES)
      );
    case 'ArcBand':
      return (
        pos(shape.at) +
        measure('innerRadius', shape.inner) +
        measure('outerRadius', shape.outer) +
        measure('startAngle', shape.start, shape.oddUnit ?? DEGREES) +
        measure('openingAngle', shape.opening, shape.oddUnit ?? DEGREES)
      );
  }
}

function pos({ lat, lon, alt }: Position): string {
  return `<gml:pos>${decimal(lat)} ${decimal(lon)}${alt === undefined ? '' : ` ${decimal(alt)}`}</gml:pos>`;
}

function measure(name: string, value: number | undefined, unit = UOM_METRES): string {
  return value === undefined ? '' : `<gs:${name} uom="${escapeXml(unit)}">${decimal(value)}</gs:${name}>`;
}

function* ringsText(polygon: Polygon): Generator<string> {
  for (const [index, ring] of polygon.rings.entries()) {
    const altitudes = polygon.altitudes?.[index];
    const side = index === 0 ? 'gml:exterior' : 'gml:interior';
    yield `<${side}><gml:LinearRing><gml:posList>`;
    for (let from = 0; from < ring.length; from += NUMBERS_PER_PIECE) {
      const numbers: string[] = from > 0 ? [''] : [];
      for (let i = from; i < Math.min(ring.length, from + NUMBERS_PER_PIECE); i += 2) {
        numbers.push(decimal(ring[i + 1]), decimal(ring[i]));
        if (altitudes) numbers.push(decimal(altitudes[i / 2]));
      }
      yield numbers.join(' ');
    }
    yield `</gml:posList></gml:LinearRing></${side}>`;
  }
}

function writeAddress(address: CivicAddress): string {
  return `<civicAddress xmlns="${CIVIC}"${language(address.lang)}>${address.elements.map(writeElement).join('')}</civicAddress>`;
}

function writeElement({ name, value, lang, markup }: CivicElement): string {
  if (markup) return value;
  const brace = name.lastIndexOf('}');
  const tag = name.slice(brace + 1);
  const namespace = brace < 0 ? '' : ` xmlns="${escapeXml(name.slice(1, brace))}"`;
  return `<${tag}${namespace}${language(lang)}>${escapeXml(value)}</${tag}>`;
}

function language(lang: string | undefined): string {
  return lang === undefined ? '' : ` xml:lang="${escapeXml(lang)}"`;
}
