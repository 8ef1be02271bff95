/** Reads <mapping> and references to boundaries (RFC 5222 §5). */
import type { Location } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { detach } from '../../runtime/strings.js';
import { formatDate, mendDate, mendExpires } from '../dates.js';
import type { BoundaryReference, Mapping, Text } from '../messages.js';
import { isServiceNumber, isUri } from '../names.js';
import { LOST } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse } from '../xml/text.js';
import { sourceOf, textOf } from './exceptions.js';
import { type Extended, keepForeign } from './extension.js';
import { boundaryFrame } from './place.js';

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
    source: sourceOf(element) ?? server,
    key: token(element.attributes[keyName]),
  };
  if (reference.key) owner.reference ??= reference;
  return { open: (child) => keepForeign(child, reference) };
}

/** Reads a <mapping>, and corrects or leaves out what the schema would not allow. */
export function mappingFrame(mapping: Element, server: string, done: (mapping: Mapping) => void): Frame {
  const { attributes } = mapping;
  const source = sourceOf(mapping) ?? server;
  const displayNames: Text[] = [];
  const uris: string[] = [];
  const parts: Location[] = [];
  const rest: { service?: string; serviceNumber?: string; reference?: BoundaryReference } & Extended = {};
  const field = (name: 'service' | 'serviceNumber', isValid: (text: string) => boolean): Frame =>
    textFrame((text) => {
      if (isValid(collapse(text))) rest[name] ??= token(text);
    });
  return {
    open(element) {
      switch (element.namespace === LOST && element.name) {
        case 'displayName':
          return textFrame((text) => {
            const name = textOf(element, text);
            if (name) displayNames.push(name);
          });
        case 'service':
          return field('service', isUri);
        case 'serviceNumber':
          return field('serviceNumber', isServiceNumber);
        case 'uri':
          return textFrame((text) => {
            if (isUri(collapse(text))) uris.push(token(text));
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
      done({
        source,
        sourceId: token(attributes.sourceId),
        lastUpdated: mendDate(token(attributes.lastUpdated)) ?? formatDate(0),
        expires: mendExpires(token(attributes.expires)),
        // Kamailio crashes on a mapping without a name.
        displayNames: displayNames.length > 0 ? displayNames : [{ text: source, lang: 'en' }],
        uris,
        message: textOf(mapping, attributes.message),
        ...rest,
        ...(parts.length > 0 && { boundary: new Region(parts), reference: undefined }),
      });
    },
  };
}
