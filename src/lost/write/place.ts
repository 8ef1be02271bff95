/** Writes shapes, civic addresses and boundaries as XML. */
import { LRUCache } from 'lru-cache';
import type { CivicAddress, CivicElement, Location, Polygon, Position, Shape } from '../../location/location.js';
import type { Region } from '../../location/region/region.js';
import { CIVIC, GEO_SHAPE, GML } from '../namespaces.js';
import { escapeXml } from '../xml/text.js';

const METRES = 'urn:ogc:def:uom:EPSG::9001';
const DEGREES = 'urn:ogc:def:uom:EPSG::9102';
/** Smaller numbers are written as 0, since very long ones crash some servers. */
const MAX_LEADING_ZEROS = 20;

/** Formatting a point takes half a microsecond, so the text of large boundaries is kept for the next client. */
const LARGE_POINTS = 1000;
const largeBoundaries = new LRUCache<string, string>({ maxSize: 16 * 2 ** 20, sizeCalculation: (xml) => xml.length });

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
  return location.kind === 'civic' ? writeAddress(location) : writeShape(location);
}

/** Shapes add up inside one element (RFC 5222 §5.5); addresses get one each (§12.3). */
export function writeBoundary(region: Region, name = 'serviceBoundary', attributes = ''): string {
  const wrap = (profile: string, content: string): string =>
    `<${name}${attributes} profile="${profile}">${content}</${name}>`;
  const geodetic = region.shapes.length > 0 ? wrap('geodetic-2d', writeShapes(region)) : '';
  return geodetic + region.addresses.map((address) => wrap('civic', writeAddress(address))).join('');
}

function writeShapes(region: Region): string {
  const isLarge = region.points >= LARGE_POINTS;
  const xml = (isLarge && largeBoundaries.get(region.key)) || region.shapes.map(writeShape).join('');
  if (isLarge) largeBoundaries.set(region.key, xml);
  return xml;
}

function writeShape(shape: Shape): string {
  const hasAltitude = 'at' in shape ? shape.at.alt !== undefined : shape.altitudes !== undefined;
  const inGml = shape.kind === 'Point' || shape.kind === 'Polygon';
  const tag = `${inGml ? 'gml' : 'gs'}:${shape.kind}`;
  const namespaces = `xmlns:gml="${GML}"${inGml ? '' : ` xmlns:gs="${GEO_SHAPE}"`}`;
  return `<${tag} ${namespaces} srsName="urn:ogc:def:crs:EPSG::${hasAltitude ? 4979 : 4326}">${contentOf(shape)}</${tag}>`;
}

function contentOf(shape: Shape): string {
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
    case 'Polygon':
      return rings(shape);
    case 'Prism':
      return `<gs:base><gml:Polygon>${rings(shape)}</gml:Polygon></gs:base>${measure('height', shape.height)}`;
  }
}

function pos({ lat, lon, alt }: Position): string {
  return `<gml:pos>${decimal(lat)} ${decimal(lon)}${alt === undefined ? '' : ` ${decimal(alt)}`}</gml:pos>`;
}

function measure(name: string, value: number | undefined, unit = METRES): string {
  return value === undefined ? '' : `<gs:${name} uom="${escapeXml(unit)}">${decimal(value)}</gs:${name}>`;
}

function rings(polygon: Polygon): string {
  let xml = '';
  for (const [index, ring] of polygon.rings.entries()) {
    const altitudes = polygon.altitudes?.[index];
    const numbers: string[] = [];
    for (let i = 0; i < ring.length; i += 2) {
      numbers.push(decimal(ring[i + 1]), decimal(ring[i]));
      if (altitudes) numbers.push(decimal(altitudes[i / 2]));
    }
    const side = index === 0 ? 'gml:exterior' : 'gml:interior';
    xml += `<${side}><gml:LinearRing><gml:posList>${numbers.join(' ')}</gml:posList></gml:LinearRing></${side}>`;
  }
  return xml;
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
