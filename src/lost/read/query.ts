/** Reads the root element of a query, and checks that the query is complete. */
import { detach } from '../../runtime/strings.js';
import { LostError } from '../errors.js';
import type { Extension, ForeignAttribute, Query, Via } from '../messages.js';
import { LOST, SLB, XML, XSI } from '../namespaces.js';
import { isServiceUrn } from '../services.js';
import { resolvePrefix } from '../xml/scope.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse, quote } from '../xml/text.js';
import { keepAny } from './extension.js';
import { pathFrame } from './path.js';
import { locationFrame, type UsedLocation } from './place.js';

const TYPES = [
  'findService',
  'listServicesByLocation',
  'listServices',
  'getServiceBoundary',
  'getServiceListBoundary',
] as const;
const OWN_ATTRIBUTES = ['recursive', 'serviceBoundary', 'validateLocation', 'key', 'serviceListKey'];

function badRequest(message: string): LostError {
  return new LostError('badRequest', message);
}

function boundaryFormOf(what: string, written = 'reference'): 'value' | 'reference' {
  const form = written.trim();
  if (form !== 'value' && form !== 'reference')
    throw badRequest(`${what} is ${quote(form)}; expected value or reference`);
  return form;
}

let lastService = '';

/** Most queries ask for the service of the one before. They get the same string, which is quicker to compare than a slice. */
function checkedService(text: string): string {
  if (text === lastService) return lastService;
  if (!isServiceUrn(text))
    throw badRequest(`<service> is ${quote(text)}; expected a service URN such as urn:service:sos`);
  lastService = detach(text);
  return lastService;
}

/** Gathers a query's parts in any order. `finish` checks them, once the XML is known to be whole. */
export class QueryFrame implements Frame {
  extensions: Extension[] | undefined;
  readonly #root: Element;
  readonly #type: Query['type'];
  readonly #path: Via[] = [];
  #service: string | undefined;
  #used: UsedLocation | LostError | undefined;
  #sawLocation = false;
  #listBoundary: 'value' | 'reference' | undefined;

  constructor(root: Element) {
    const type = TYPES.find((name) => name === root.name);
    const namespace = type === 'getServiceListBoundary' ? SLB : LOST;
    if (root.namespace !== namespace)
      throw badRequest(`the root is in the namespace ${quote(root.namespace)}; expected ${namespace}`);
    if (!type) throw badRequest(`the root is ${quote(root.name)}; expected one of ${TYPES.join(', ')}`);
    this.#root = root;
    this.#type = type;
  }

  open(element: Element): Frame | undefined {
    switch (element.namespace === LOST && element.name) {
      case 'location':
        this.#sawLocation = true;
        if (this.#used) return undefined;
        return locationFrame(element, (used) => {
          this.#used = used;
        });
      case 'service':
        if (this.#service !== undefined) throw badRequest('there is more than one <service>');
        return textFrame((text) => {
          this.#service = collapse(text);
        });
      case 'path':
        return pathFrame(this.#path);
      default:
        if (
          element.namespace !== SLB ||
          element.name !== 'serviceListBoundaryRequest' ||
          this.#type !== 'listServicesByLocation'
        ) {
          return keepAny(element, this);
        }
        if (this.#listBoundary) throw badRequest('there is more than one <serviceListBoundaryRequest>');
        this.#listBoundary = boundaryFormOf('the type of <serviceListBoundaryRequest>', element.attributes.type);
        return undefined;
    }
  }

  finish(): Query {
    const type = this.#type;
    const path = this.#path;
    const { extensions } = this;
    const attributes = this.#foreignAttributes();
    if (type === 'getServiceBoundary' || type === 'getServiceListBoundary') {
      const name = type === 'getServiceBoundary' ? 'key' : 'serviceListKey';
      const key = collapse(this.#root.attributes[name] ?? '');
      if (!key) throw badRequest(`<${type}> has no ${name}`);
      return { type, key, extensions, attributes };
    }
    const service = this.#service ? checkedService(this.#service) : undefined;
    if (type === 'listServices') return { type, service, path, extensions, attributes };

    const recursive = this.#flag('recursive', type === 'listServicesByLocation');
    const { location, id: locationId, extensions: locationExtensions } = this.#location();
    if (type === 'listServicesByLocation') {
      return {
        type,
        location,
        locationId,
        locationExtensions,
        service,
        listBoundary: this.#listBoundary,
        recursive,
        path,
        extensions,
        attributes,
      };
    }
    if (service === undefined) throw badRequest('<findService> has no <service>');
    const serviceBoundary = boundaryFormOf('serviceBoundary', this.#root.attributes.serviceBoundary);
    const validateLocation = this.#flag('validateLocation', false);
    return {
      type,
      location,
      locationId,
      locationExtensions,
      service,
      recursive,
      validateLocation,
      serviceBoundary,
      path,
      extensions,
      attributes,
    };
  }

  #location(): UsedLocation {
    if (this.#used instanceof LostError) throw this.#used;
    if (this.#used) return this.#used;
    if (!this.#sawLocation) throw badRequest(`<${this.#type}> has no <location>`);
    throw new LostError('locationProfileUnrecognized', 'no <location> is in the profile geodetic-2d or civic');
  }

  #flag(name: string, absent: boolean): boolean {
    const value = this.#root.attributes[name]?.trim().toLowerCase();
    if (value === undefined) return absent;
    if (value === 'true' || value === '1') return true;
    if (value === 'false' || value === '0') return false;
    throw badRequest(`${name} is ${quote(value)}; expected true or false`);
  }

  #foreignAttributes(): ForeignAttribute[] | undefined {
    let foreign: ForeignAttribute[] | undefined;
    const { attributes, attributeNames, scope, document } = this.#root;
    for (const written of attributeNames) {
      if (OWN_ATTRIBUTES.includes(written)) continue;
      const colon = written.indexOf(':');
      const namespace = colon < 0 ? '' : (resolvePrefix(scope, written.slice(0, colon)) ?? '');
      // These describe the XML document, and are no part of the query.
      if (namespace === XSI || namespace === XML) continue;
      document.keep(namespace.length);
      foreign ??= [];
      foreign.push({ namespace, name: written.slice(colon + 1), value: attributes[written] ?? '' });
    }
    return foreign;
  }
}
