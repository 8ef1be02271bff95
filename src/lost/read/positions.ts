/** Reads GML positions and rings, and checks their coordinate system and range. */
import type { Position, Ring } from '../../location/location.js';
import { LostError } from '../errors.js';
import { GEO_SHAPE, GML } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { quote } from '../xml/text.js';
import { joined, numbersFrame, readNumbers } from './numbers.js';
import { reportGeometry } from './report.js';

/** Once round the Earth. No length or altitude is longer, and longer numbers crash some servers. */
export const MAX_METRES = 40_075_000;

/** For one message. It bounds the memory and the uninterrupted CPU time that a message of short numbers can take. */
const MAX_POSITIONS = 500_000;

const USUAL_SRS = 'urn:ogc:def:crs:EPSG::4326';
/** The last is how the figures of RFC 5222 spell it. */
const RIGHT_SRS = [USUAL_SRS, 'urn:ogc:def:crs:EPSG::4979', 'urn:ogc:def::crs:EPSG::4326'];
const COMMAS = 'coordinates are separated by commas, not by spaces';
const SRS =
  /^(?:urn:(?:x-)?ogc:def:+crs:|http:\/\/www\.opengis\.net\/def\/crs\/)?EPSG(?::[\d.]*:|:|\/0\/)(4326|4979)$/i;
const ANNOTATIONS = new Set(['name', 'description', 'identifier', 'metadataproperty', 'boundedby']);

export function invalid(message: string): LostError {
  return new LostError('locationInvalid', message);
}

/** The name in lower case if this is geometry. Clients mix up the namespaces of GML and RFC 5491. */
export function geometryName({ namespace, name }: Element): string | undefined {
  const known =
    namespace === GML ||
    namespace === GEO_SHAPE ||
    namespace.startsWith('http://www.opengis.net/') ||
    namespace.endsWith(':geoShape');
  return known ? name.toLowerCase() : undefined;
}

/** Skips an annotation such as <gml:name>. Geometry that we do not know may be a hole, so it is never skipped. */
export function unexpected(element: Element, parent: string): undefined {
  const name = geometryName(element);
  if (name !== undefined && !ANNOTATIONS.has(name))
    throw invalid(`${quote(element.name)} is not understood in <${parent}>`);
}

/** How many numbers make a position inside this element. */
export function dimensionOf(element: Element, inherited: number): number {
  const { srsName, srsDimension } = element.attributes;
  const code = srsName === USUAL_SRS ? '4326' : srsName && SRS.exec(srsName.trim())?.[1];
  if (srsName !== undefined && !code) {
    throw new LostError('SRSInvalid', `srsName is ${quote(srsName)}; expected urn:ogc:def:crs:EPSG::4326 or 4979`);
  }
  if (element.document.mended && srsName && !RIGHT_SRS.includes(srsName))
    reportGeometry(element, 'srsName is misspelt', srsName);
  if (srsDimension === '2' || srsDimension === '3') return Number(srsDimension);
  return code === undefined ? inherited : code === '4979' ? 3 : 2;
}

export function posFrame(element: Element, done: (position: Position) => void): Frame {
  dimensionOf(element, 2);
  return textFrame((text) => {
    const numbers = readNumbers(text, 'pos');
    if (element.document.mended && text.includes(',')) reportGeometry(element, COMMAS);
    if (numbers.length < 2 || numbers.length > 3) {
      throw invalid(`<pos> needs a latitude and a longitude, and has ${numbers.length} numbers`);
    }
    const position: Position =
      numbers.length === 2
        ? { lat: numbers[0], lon: numbers[1] }
        : { lat: numbers[0], lon: numbers[1], alt: numbers[2] };
    check(position.lat, position.lon, position.alt);
    done(position);
  });
}

function check(lat: number, lon: number, alt = 0): void {
  if (Math.abs(lat) > 90) throw invalid('a latitude is outside -90 to 90; the order is latitude, longitude');
  if (Math.abs(lon) > 180) throw invalid('a longitude is outside -180 to 180');
  if (Math.abs(alt) > MAX_METRES) throw invalid('an altitude is out of range');
}

export function ringFrame(
  ring: Element,
  inherited: number,
  done: (ring: Ring, altitudes?: Float64Array) => void,
): Frame {
  const dimension = dimensionOf(ring, inherited);
  const pairs: Float64Array[] = [];
  const altitudes: Float64Array[] = [];
  /** The positions of the <pos> elements since the last <posList>. */
  const single = { pairs: [] as number[], altitudes: [] as number[] };
  const count = (positions: number): void => {
    ring.document.positions += positions;
    if (ring.document.positions > MAX_POSITIONS) throw invalid(`the rings have more than ${MAX_POSITIONS} points`);
  };
  const add = ({ lat, lon, alt }: Position): void => {
    count(1);
    single.pairs.push(lon, lat);
    if (alt !== undefined) single.altitudes.push(alt);
  };
  const flushSingles = (): void => {
    if (single.pairs.length > 0) pairs.push(new Float64Array(single.pairs.splice(0)));
    if (single.altitudes.length > 0) altitudes.push(new Float64Array(single.altitudes.splice(0)));
  };
  const addList = (numbers: Float64Array, declared: number): void => {
    const list = positionsOf(numbers, declared);
    if ((list.altitudes ? 3 : 2) !== declared) reportGeometry(ring, '<posList> has another dimension than it declares');
    count(list.pairs.length / 2);
    flushSingles();
    pairs.push(list.pairs);
    if (list.altitudes) altitudes.push(list.altitudes);
  };
  return {
    open(element) {
      const name = geometryName(element);
      if (name === 'pos') return posFrame(element, add);
      if (name !== 'poslist') return unexpected(element, 'LinearRing');
      const declared = dimensionOf(element, dimension);
      const frame = numbersFrame('posList', 3 * MAX_POSITIONS, (numbers) => addList(numbers, declared));
      return element.document.mended ? reportingCommas(element, frame) : frame;
    },
    close() {
      flushSingles();
      let [all, heights] = [joined(pairs), joined(altitudes)];
      const hasAltitudes = heights.length * 2 === all.length;
      if (all[0] !== all.at(-2) || all[1] !== all.at(-1)) {
        reportGeometry(ring, 'a ring does not end where it starts');
        count(1);
        [all, heights] = [joined([all, all.subarray(0, 2)]), joined([heights, heights.subarray(0, 1)])];
      }
      if (all.length < 8) throw invalid('a ring needs at least three corners');
      done(all, hasAltitudes ? heights : undefined);
    },
  };
}

function reportingCommas(element: Element, frame: Frame): Frame {
  const text = (piece: string): void => {
    if (piece.includes(',')) reportGeometry(element, COMMAS);
    frame.text?.(piece);
  };
  return { ...frame, text };
}

/** Turns GML's latitude and longitude into longitude and latitude. Without altitudes, it does so in place. */
function positionsOf(numbers: Float64Array, declared: number): { pairs: Float64Array; altitudes?: Float64Array } {
  // Some writers get the dimension wrong. If the ring closes only with the other dimension, that is the true one.
  const step = !closes(numbers, declared) && closes(numbers, 5 - declared) ? 5 - declared : declared;
  if (numbers.length % step !== 0)
    throw invalid(`<posList> has ${numbers.length} numbers; expected ${step} for each point`);
  const points = numbers.length / step;
  const altitudes = step === 3 ? new Float64Array(points) : undefined;
  const pairs = altitudes ? new Float64Array(2 * points) : numbers;
  for (let i = 0; i < points; i++) {
    const lat = numbers[step * i];
    const lon = numbers[step * i + 1];
    if (altitudes) altitudes[i] = numbers[step * i + 2];
    check(lat, lon, altitudes?.[i]);
    pairs[2 * i] = lon;
    pairs[2 * i + 1] = lat;
  }
  return { pairs, altitudes };
}

function closes(numbers: Float64Array, step: number): boolean {
  if (numbers.length % step !== 0 || numbers.length < 4 * step) return false;
  return numbers.slice(-step).every((value, i) => value === numbers[i]);
}
