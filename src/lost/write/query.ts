/** Writes queries as XML. */
import type { ForeignAttribute, LocatedQuery, Query } from '../messages.js';
import { LOST, SLB } from '../namespaces.js';
import { declaration } from '../xml/scope.js';
import { escapeXml } from '../xml/text.js';
import { attribute, element, textElement, writeExtensions, writePath } from './common.js';
import { profileOf, writeLocation } from './place.js';

export function writeQuery(query: Query): string {
  const root = (attributes: string, content: string): string =>
    element(
      query.type,
      ` xmlns="${query.type === 'getServiceListBoundary' ? SLB : LOST}"${attributes}${foreign(query.attributes)}`,
      content + writeExtensions(query.extensions),
    );
  if ('key' in query)
    return root(attribute(query.type === 'getServiceBoundary' ? 'key' : 'serviceListKey', query.key), '');
  const common = textElement('service', query.service) + writePath(query.path);
  if (query.type === 'listServices') return root('', common);
  let attributes = ` recursive="${query.recursive}"`;
  if (query.type === 'findService') {
    attributes += ` serviceBoundary="${query.serviceBoundary}"${query.validateLocation ? ' validateLocation="true"' : ''}`;
  }
  const form = query.type === 'listServicesByLocation' && query.listBoundary;
  const request = form ? `<serviceListBoundaryRequest xmlns="${SLB}" type="${form}"/>` : '';
  return root(attributes, location(query) + common + request);
}

function location(query: LocatedQuery): string {
  const start = `<location id="${escapeXml(query.locationId ?? 'location')}" profile="${profileOf(query.location)}">`;
  return `${start}${writeLocation(query.location)}${writeExtensions(query.locationExtensions)}</location>`;
}

function foreign(attributes: readonly ForeignAttribute[] | undefined): string {
  if (!attributes) return '';
  const prefixes = new Map<string, string>();
  let xml = '';
  for (const { namespace, name, value } of attributes) {
    if (namespace && !prefixes.has(namespace)) {
      const prefix = `x${prefixes.size}`;
      prefixes.set(namespace, prefix);
      xml += declaration(prefix, namespace);
    }
    xml += attribute(namespace ? `${prefixes.get(namespace)}:${name}` : name, value);
  }
  return xml;
}
