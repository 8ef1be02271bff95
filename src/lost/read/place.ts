/** The content of <location> and <serviceBoundary>, in the two profiles of RFC 5222 §12. */
import type { CivicAddress, CivicElement, Location } from '../../location/location.js';
import { detach } from '../../runtime/strings.js';
import type { LostError } from '../errors.js';
import type { Extension } from '../messages.js';
import { CIVIC, XML } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse, languageOf } from '../xml/text.js';
import { type Extended, extensionFrame, keepForeign } from './extension.js';
import { geometryName, invalid, unexpected } from './positions.js';
import { reportAttribute } from './report.js';
import { shapeFrame } from './shape.js';

/** The registry has fewer than 60 elements; this leaves room for each in several languages. */
const MAX_CIVIC_ELEMENTS = 256;
/** Normalizing a value can take time that grows with the square of its length. */
const MAX_CIVIC_VALUE = 1000;
const MAX_CIVIC_ADDRESS = 10_000;

type Profile = 'geodetic' | 'civic' | 'either';

function profileOf(element: Element): Profile | undefined {
  const profile = element.attributes.profile?.trim().toLowerCase();
  if (!profile) return 'either';
  if (profile === 'geodetic-2d' || profile.endsWith(':geodetic-2d')) return 'geodetic';
  return profile === 'civic' || profile.endsWith(':basic-civic') ? 'civic' : undefined;
}

function isAddress(element: Element): boolean {
  return element.name === 'civicAddress' && element.namespace === CIVIC;
}

export interface UsedLocation {
  readonly location: Location;
  readonly id?: string;
  readonly extensions?: readonly Extension[];
}

/** Calls `done` unless the location is in a profile that we do not know. */
export function locationFrame(element: Element, done: (used: UsedLocation | LostError) => void): Frame | undefined {
  const profile = profileOf(element);
  if (!profile) return undefined;
  const beside: Extended = {};
  let location: Location | undefined;
  const found = (part: Location): void => {
    if (location) throw invalid('<location> holds a collection of shapes; expected one shape');
    if (part.kind === 'civic' && part.elements.length === 0) throw invalid('<civicAddress> is empty');
    location = part;
  };
  return {
    open(child) {
      // A second shape or address is dropped: if it were forwarded, upstream might answer for it instead.
      if (isAddress(child)) return location || profile === 'geodetic' ? undefined : addressFrame(child, found);
      if (geometryName(child) === undefined) return keepForeign(child, beside);
      return location || profile === 'civic' ? undefined : shapeFrame(child, found);
    },
    close() {
      if (location) done({ location, id: element.attributes.id, extensions: beside.extensions });
      else if (profile === 'civic') throw invalid('the civic <location> has no <civicAddress> of RFC 5139');
      else if (profile === 'geodetic') throw invalid('the geodetic <location> has no shape of RFC 5491');
    },
    recover: done,
  };
}

/** Adds a boundary's shapes and addresses to `parts`. A boundary that cannot be read whole adds nothing. */
export function boundaryFrame(element: Element, parts: Location[]): Frame {
  if (!profileOf(element)) {
    reportAttribute(element, 'profile', undefined, '12.1');
    return { isBoundary: true };
  }
  const { mended } = element.document;
  const before = parts.length;
  const add = (part: Location): void => {
    reportAttribute(element, 'profile', part.kind === 'civic' ? 'civic' : 'geodetic-2d', '12.1');
    parts.push(part);
  };
  return {
    isBoundary: true,
    open(child) {
      return isAddress(child) ? addressFrame(child, add) : (shapeFrame(child, add) ?? unexpected(child, element.name));
    },
    close() {
      if (parts.length === before) mended?.({ problem: `<${element.name}> holds no shape or address`, section: '5.5' });
    },
    recover({ message }) {
      parts.length = before;
      mended?.({ problem: `<${element.name}> cannot be read, and is left out`, found: message, section: '5.5' });
    },
  };
}

function addressFrame(address: Element, done: (address: CivicAddress) => void): Frame {
  const elements: CivicElement[] = [];
  let length = 0;
  const add = (element: CivicElement): void => {
    length += element.value.length;
    if (element.value.length > MAX_CIVIC_VALUE || length > MAX_CIVIC_ADDRESS)
      throw invalid('<civicAddress> has a value that is too long');
    elements.push(element);
  };
  return {
    open(element) {
      if (elements.length >= MAX_CIVIC_ELEMENTS)
        throw invalid(`<civicAddress> has over ${MAX_CIVIC_ELEMENTS} elements`);
      if (element.namespace === CIVIC) {
        return textFrame((text) =>
          add({ name: detach(element.name), value: detach(collapse(text)), ...langOf(element) }),
        );
      }
      return extensionFrame(element, ({ namespace, name: local, attributes, text, xml }, hasChildren) => {
        const name = `{${namespace}}${local}`;
        const simple =
          !hasChildren && namespace !== XML && Object.keys(attributes).every((attribute) => attribute === 'xml:lang');
        add(simple ? { name, value: text, ...langOf(element) } : { name, value: xml, markup: true });
      });
    },
    close: () => done({ kind: 'civic', elements, ...langOf(address) }),
  };
}

function langOf(element: Element): { lang: string } | undefined {
  const lang = languageOf(element.attributes['xml:lang']);
  return lang === undefined ? undefined : { lang };
}
