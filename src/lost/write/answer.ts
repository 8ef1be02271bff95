/** Writes responses, <errors> and <redirect> as XML. */
import { detach } from '../../runtime/strings.js';
import type {
  Answer,
  Exceptions,
  ListServicesByLocationResponse,
  Mapping,
  QualifiedName,
  Response,
  Text,
  Validation,
} from '../messages.js';
import { LOST, SLB } from '../namespaces.js';
import { declaration } from '../xml/scope.js';
import { escapeXml } from '../xml/text.js';
import { attribute, each, element, textElement, writeExtensions, writePath } from './common.js';
import { type Expand, writeBoundary } from './place.js';

const NAMESPACE = ` xmlns="${LOST}"`;

const SLB_PREFIX = declaration('slb', SLB);

export function writeAnswer(answer: Answer, expand?: Expand): string {
  if (answer.type === 'errors') return exceptions('errors', NAMESPACE, answer);
  if (answer.type === 'redirect') {
    const attributes = ` target="${escapeXml(answer.target)}" source="${escapeXml(answer.source)}"`;
    return element('redirect', NAMESPACE + attributes + message(answer.message), writeExtensions(answer.extensions));
  }
  if (answer.type === 'getServiceListBoundaryResponse') {
    const content = listBoundary(answer, expand) + writePath(answer.path) + writeExtensions(answer.extensions);
    return element(`slb:${answer.type}`, NAMESPACE + SLB_PREFIX, content);
  }
  const used = 'locationUsed' in answer ? answer.locationUsed : undefined;
  const content =
    payload(answer, expand) +
    each(answer.warnings, (warnings) => exceptions('warnings', '', warnings)) +
    writePath(answer.path) +
    // RFC 6197 shows it last, where RFC 5222 allows nothing. Here it is valid by both schemas.
    (answer.type === 'listServicesByLocationResponse' ? listBoundary(answer, expand) : '') +
    writeExtensions(answer.extensions) +
    (used === undefined ? '' : `<locationUsed id="${escapeXml(used)}"/>`);
  return element(answer.type, NAMESPACE, content);
}

function listBoundary(
  { boundary: value, expires, reference }: Pick<ListServicesByLocationResponse, 'boundary' | 'expires' | 'reference'>,
  expand?: Expand,
): string {
  if (value)
    return writeBoundary(
      value,
      expand,
      'slb:serviceListBoundary',
      SLB_PREFIX + (expires === undefined ? '' : attribute('expires', expires)),
    );
  if (!reference) return '';
  const attributes = SLB_PREFIX + attribute('source', reference.source) + attribute('serviceListKey', reference.key);
  return element('slb:serviceListBoundaryReference', attributes, writeExtensions(reference.extensions));
}

function payload(response: Exclude<Response, { type: 'getServiceListBoundaryResponse' }>, expand?: Expand): string {
  switch (response.type) {
    case 'findServiceResponse':
      return (
        each(response.mappings, (mapping) => prewritten.get(mapping) ?? writeMapping(mapping, expand)) +
        (response.validation ? validation(response.validation) : '')
      );
    case 'getServiceBoundaryResponse':
      return writeBoundary(response.boundary, expand);
    default:
      return textElement('serviceList', response.services.join(' '));
  }
}

const prewritten = new WeakMap<Mapping, string>();

/** Writes a mapping now, and reuses the XML in every answer that holds the same object. */
export function prewrite(mapping: Mapping): void {
  prewritten.set(mapping, detach(writeMapping(mapping)));
}

export function writeMapping(mapping: Mapping, expand?: Expand): string {
  const attributes =
    ` expires="${escapeXml(mapping.expires)}" lastUpdated="${escapeXml(mapping.lastUpdated)}"` +
    ` source="${escapeXml(mapping.source)}" sourceId="${escapeXml(mapping.sourceId)}"${message(mapping.message)}`;
  const content =
    each(mapping.displayNames, displayName) +
    textElement('service', mapping.service) +
    boundary(mapping, expand) +
    each(mapping.uris, (uri) => `<uri>${escapeXml(uri)}</uri>`) +
    textElement('serviceNumber', mapping.serviceNumber) +
    writeExtensions(mapping.extensions);
  return `<mapping${attributes}>${content}</mapping>`;
}

function displayName({ text, lang }: Text): string {
  return `<displayName xml:lang="${escapeXml(lang)}">${escapeXml(text)}</displayName>`;
}

function boundary({ boundary: value, reference }: Mapping, expand?: Expand): string {
  if (value) return writeBoundary(value, expand);
  if (!reference) return '';
  const attributes = attribute('source', reference.source) + attribute('key', reference.key);
  return element('serviceBoundaryReference', attributes, writeExtensions(reference.extensions));
}

function validation({ valid, invalid, unchecked, extensions }: Validation): string {
  const lists = names('valid', valid) + names('invalid', invalid) + names('unchecked', unchecked);
  return element('locationValidation', '', lists + writeExtensions(extensions));
}

function names(list: string, qualified: readonly QualifiedName[] | undefined): string {
  if (!qualified) return '';
  const bindings = new Map(
    qualified.map(({ prefix, namespace }) => [prefix, prefix && declaration(prefix, namespace)]),
  );
  const words = qualified.map(({ prefix, name }) => (prefix ? `${prefix}:${name}` : name));
  return element(list, [...bindings.values()].join(''), escapeXml(words.join(' ')));
}

function exceptions(name: string, namespace: string, container: Exceptions): string {
  const children = each(container.exceptions, (exception) =>
    element(exception.kind, message(exception.message), writeExtensions(exception.extensions)),
  );
  return element(
    name,
    namespace + attribute('source', container.source),
    children + writeExtensions(container.extensions),
  );
}

function message(words: Text | undefined): string {
  return words ? attribute('message', words.text) + attribute('xml:lang', words.lang) : '';
}
