/** Reads the root element of an answer: a response, <errors> or <redirect>. */
import type { Location } from '../../location/location.js';
import { Region } from '../../location/region/region.js';
import { detach } from '../../runtime/strings.js';
import { expiryOf, mendExpires } from '../dates.js';
import { LostError } from '../errors.js';
import type { Answer, BoundaryReference, Exceptions, Mapping, Response, Via } from '../messages.js';
import { isHttpUrl, isServerName, isUri } from '../names.js';
import { LOST, SLB } from '../namespaces.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse, quote } from '../xml/text.js';
import { exceptionsFrame, sourceOf, textOf } from './exceptions.js';
import { type Extended, keepForeign } from './extension.js';
import { mappingFrame, referenceFrame } from './mapping.js';
import { pathFrame } from './path.js';
import { boundaryFrame } from './place.js';
import { reportAttribute, reportContent } from './report.js';
import { type ValidationDraft, validationFrame } from './validation.js';

type Done = (answer: Answer) => void;

const RESPONSES = [
  'findServiceResponse',
  'listServicesResponse',
  'listServicesByLocationResponse',
  'getServiceBoundaryResponse',
  'getServiceListBoundaryResponse',
] as const;

function unusable(message: string): LostError {
  return new LostError('serverError', message);
}

/** `server` stands in wherever a source is missing or invalid. */
export function answerFrame(root: Element, server: string, done: Done): Frame {
  if (root.namespace !== (root.name === 'getServiceListBoundaryResponse' ? SLB : LOST))
    throw unusable(`the root ${quote(root.name)} is not in the LoST namespace`);
  if (root.name === 'redirect') return redirectFrame(root, server, done);
  if (root.name === 'errors') {
    return exceptionsFrame(root, server, (errors) => {
      if (errors.exceptions.length === 0) throw unusable('<errors> names no error of RFC 5222');
      done({ type: 'errors', ...errors });
    });
  }
  const type = RESPONSES.find((name) => name === root.name);
  if (!type) throw unusable(`the root ${quote(root.name)} is no LoST answer`);
  return responseFrame(type, server, done);
}

function redirectFrame(root: Element, server: string, done: Done): Frame {
  const written = collapse(root.attributes.target ?? '');
  const target = detach(isHttpUrl(written) ? written : written.replace(/\.$/, ''));
  if (!isServerName(target) && !isHttpUrl(target))
    throw unusable('the target of <redirect> is neither a name nor a URL');
  reportAttribute(root, 'target', isServerName(target) ? target : undefined, '13.3');
  const rest: Extended = {};
  const [source, message] = [sourceOf(root, '13.3') ?? server, textOf(root, root.attributes.message, '13.3')];
  return {
    open: (element) => keepForeign(element, rest),
    close: () => done({ type: 'redirect', target, source, message, ...rest }),
  };
}

function responseFrame(type: Response['type'], server: string, done: Done): Frame {
  const common: { warnings: Exceptions[]; path: Via[] } & Extended = { warnings: [], path: [] };
  const mappings: Mapping[] = [];
  const parts: Location[] = [];
  const list: { expires?: string; reference?: BoundaryReference } = {};
  const isServiceList = type === 'listServicesByLocationResponse' || type === 'getServiceListBoundaryResponse';
  let services: string[] | undefined;
  let validation: ValidationDraft | undefined;
  let withoutUri: Mapping | undefined;
  let locationUsed: string | undefined;
  const finish = (): Response => {
    if (type === 'findServiceResponse') {
      // A validating server that can pick no boundary sends its verdict beside a mapping without a URI.
      if (mappings.length === 0 && validation && withoutUri) mappings.push(withoutUri);
      if (mappings.length === 0) throw unusable('the response has no mapping with a usable URI');
      return Object.assign({ type, mappings, validation, locationUsed }, common);
    }
    if (type === 'getServiceBoundaryResponse' || type === 'getServiceListBoundaryResponse') {
      if (parts.length === 0) throw unusable('the response has no boundary that can be read');
      return { type, boundary: new Region(parts), ...(isServiceList && { expires: list.expires }), ...common };
    }
    if (!services) throw unusable('the response has no <serviceList>');
    if (type === 'listServicesResponse') return { type, services, ...common };
    const where =
      parts.length > 0 ? { boundary: new Region(parts), expires: list.expires } : { reference: list.reference };
    return { type, services, locationUsed, ...where, ...common };
  };
  return {
    open(element) {
      if (isServiceList && element.namespace === SLB) {
        if (element.name === 'serviceListBoundaryReference')
          return referenceFrame(element, 'serviceListKey', server, list);
        if (element.name === 'serviceListBoundary') {
          list.expires = earlierOf(list.expires, element.attributes.expires);
          return boundaryFrame(element, parts);
        }
      }
      switch (element.namespace === LOST && element.name) {
        case 'mapping':
          return mappingFrame(element, server, (mapping) => {
            if (mapping.uris.length > 0) mappings.push(mapping);
            else withoutUri ??= mapping;
          });
        case 'locationValidation':
          validation ??= {};
          return validationFrame(validation);
        case 'serviceList':
          return textFrame((text) => {
            const words = collapse(text).split(' ').filter(Boolean);
            const uris = words.filter(isUri);
            if (uris.length < words.length) reportContent(element, text, 'a list of URIs', '10');
            services ??= uris.map(detach);
          });
        case 'serviceBoundary':
          return isServiceList ? undefined : boundaryFrame(element, parts);
        case 'warnings':
          return exceptionsFrame(element, server, (warnings) => {
            if (warnings.exceptions.length > 0 || warnings.extensions) common.warnings.push(warnings);
          });
        case 'path':
          return pathFrame(common.path);
        case 'locationUsed':
          locationUsed ??= element.attributes.id;
          if (!locationUsed) reportAttribute(element, 'id', undefined, '7');
          return undefined;
        default:
          return keepForeign(element, common);
      }
    },
    close: () => done(finish()),
  };
}

/** A list may have several boundaries, and expires with the first of them. */
function earlierOf(known: string | undefined, written: string | undefined): string | undefined {
  if (written === undefined) return known;
  const expires = detach(mendExpires(collapse(written)));
  return known !== undefined && (expiryOf(known) ?? 0) <= (expiryOf(expires) ?? 0) ? known : expires;
}
