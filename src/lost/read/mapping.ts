/** Reads <mapping> and references to boundaries (RFC 5222 §5). */
import type { Location } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { detach } from '../../runtime/strings.js';
import { formatDate, mendDate, mendExpires } from '../dates.js';
import type { Mend } from '../mends.js';
import type { BoundaryReference, Mapping, Text } from '../messages.js';
import { isServiceNumber, isUri } from '../names.js';
import { LOST } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse } from '../xml/text.js';
import { sourceOf, textOf } from './exceptions.js';
import { type Extended, keepForeign } from './extension.js';
import { boundaryFrame } from './place.js';
import { reportAttribute, reportContent } from './report.js';

const NO_NAME: Mend = {
  problem: '<mapping> has no <displayName>, which is allowed, but crashes Kamailio 5.6',
  section: '5.3',
  allowed: true,
};
const VALUE_AND_REFERENCE: Mend = { problem: '<mapping> has both a boundary and a reference to one', section: '5.6' };

function token(text: string | undefined): string {
  return detach(collapse(text ?? ''));
}

/** Reads a boundary reference into `owner.reference`, unless it has no key or the owner has one already. */
export function referenceFrame(
  element: Element,
  keyName: string,
  server: string,
  owner: { reference?: BoundaryReference },
): Frame {
  const reference: { source: string; key: string } & Extended = {
    source: sourceOf(element, '5.6') ?? server,
    key: token(element.attributes[keyName]),
  };
  reportAttribute(element, keyName, reference.key, '5.6');
  if (reference.key) owner.reference ??= reference;
  return { open: (child) => keepForeign(child, reference) };
}

/** Reads a <mapping>, and corrects or leaves out what the schema would not allow. */
export function mappingFrame(mapping: Element, server: string, done: (mapping: Mapping) => void): Frame {
  const { attributes } = mapping;
  const source = sourceOf(mapping, '5.1') ?? server;
  const displayNames: Text[] = [];
  const uris: string[] = [];
  const parts: Location[] = [];
  const rest: { service?: string; serviceNumber?: string; reference?: BoundaryReference } & Extended = {};
  return {
    open(element) {
      switch (element.namespace === LOST && element.name) {
        case 'displayName':
          return textFrame((text) => {
            const name = textOf(element, text, '5.3');
            if (name) displayNames.push(name);
          });
        case 'service':
          return textFrame((text) => {
            if (isUri(collapse(text))) rest.service ??= token(text);
            else reportContent(element, text, 'a URI', '5.4');
          });
        case 'serviceNumber':
          return textFrame((text) => {
            if (isServiceNumber(collapse(text))) rest.serviceNumber ??= token(text);
            else reportContent(element, text, 'digits, * and #', '5.7');
          });
        case 'uri':
          return textFrame((text) => {
            if (isUri(collapse(text))) uris.push(token(text));
            else reportContent(element, text, 'an absolute URI', '5.8');
          });
        case 'serviceBoundary':
          return boundaryFrame(element, parts);
        case 'serviceBoundaryReference':
          return referenceFrame(element, 'key', source, rest);
        default:
          return keepForeign(element, rest);
      }
    },
    close() {
      const sourceId = token(attributes.sourceId);
      const lastUpdated = mendDate(token(attributes.lastUpdated)) ?? formatDate(0);
      const expires = mendExpires(token(attributes.expires));
      reportAttribute(mapping, 'sourceId', sourceId, '5.1');
      reportAttribute(mapping, 'lastUpdated', lastUpdated, '5.1');
      reportAttribute(mapping, 'expires', expires, '5.2');
      if (displayNames.length === 0) mapping.document.mended?.(NO_NAME);
      if (parts.length > 0 && rest.reference) mapping.document.mended?.(VALUE_AND_REFERENCE);
      const read = {
        source,
        sourceId,
        lastUpdated,
        expires,
        // Kamailio crashes on a mapping without a name.
        displayNames: displayNames.length > 0 ? displayNames : [{ text: source, lang: 'en' }],
        uris,
        message: textOf(mapping, attributes.message, '5'),
      };
      if (parts.length > 0) Object.assign(rest, { boundary: new Region(parts), reference: undefined });
      done(Object.assign(read, rest));
    },
  };
}
