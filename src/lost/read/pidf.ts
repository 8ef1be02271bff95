/** Reads the location out of a PIDF-LO document (RFC 4119 and RFC 5491). */
import { LostError } from '../errors.js';
import { type Element, type Frame, XmlStream } from '../xml/stream.js';
import { quote } from '../xml/text.js';
import { locationFrame, type UsedLocation } from './place.js';
import { geometryName } from './positions.js';

const GEOPRIV = 'urn:ietf:params:xml:ns:pidf:geopriv10';
/** Whose location counts first (RFC 5491 §3, rule 8). */
const HOLDERS = ['device', 'tuple', 'person'];

/** Of several locations in one place, the first counts, which is the coarsest (rule 7). Throws a LostError. */
export function readPidf(document: Uint8Array): UsedLocation {
  const byHolder = new Map<string, UsedLocation | LostError>();
  const search = (holder: string): Frame => ({
    open(element) {
      if (element.namespace !== GEOPRIV || element.name !== 'location-info') return search(holder);
      return byHolder.has(holder) ? undefined : infoFrame(element, (used) => byHolder.set(holder, used));
    },
  });
  const stream = new XmlStream({
    open(root) {
      if (root.name !== 'presence')
        throw new LostError('badRequest', `the root is ${quote(root.name)}; expected presence`);
      return { open: ({ name }) => search(name) };
    },
  });
  stream.write(document);
  stream.end();
  const used = HOLDERS.map((holder) => byHolder.get(holder)).find(Boolean);
  if (used instanceof LostError) throw used;
  if (used) return used;
  throw new LostError('locationInvalid', 'no <location-info> holds a shape of RFC 5491 or an address of RFC 5139');
}

function infoFrame(info: Element, done: (used: UsedLocation | LostError) => void): Frame {
  const frame = locationFrame(info, done);
  // RFC 4119 wraps the shape in <gml:location>, and many devices still do.
  const open: Frame['open'] = (child) =>
    geometryName(child) === 'location' ? { open: frame?.open } : frame?.open?.(child);
  return { ...frame, open };
}
