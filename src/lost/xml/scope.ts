/** XML namespace bindings: which prefix means what at a place in a document. */
import { LostError } from '../errors.js';
import { CIVIC, GEO_SHAPE, GML, LOST, XML, XMLNS } from '../namespaces.js';
import { escapeXml, quote } from './text.js';

/** Look-ups walk the bindings. Generated documents declare a few dozen. */
const MAX_BINDINGS = 256;
/** A walk is cut short by what every so many bindings remember. */
const BINDINGS_PER_MEMO = 16;
/** A namespace is compared and copied for each name that uses it. */
const MAX_NAMESPACE = 2048;

/** The namespace bindings in force, innermost first. The default namespace has the empty prefix. */
export interface Scope {
  readonly prefix: string;
  readonly namespace: string;
  readonly outer?: Scope;
  readonly size: number;
  /** The prefixes that were looked up further out. */
  readonly resolved?: Map<string, string>;
}

export const OUTERMOST: Scope = { prefix: '', namespace: '', outer: undefined, size: 0, resolved: undefined };

/** Frames compare namespaces all the time, which is instant for one of these constants and slow for a slice. */
const KNOWN_NAMESPACES = [LOST, GML, GEO_SHAPE, CIVIC];

export function bind(outer: Scope, prefix: string, written: string): Scope {
  const namespace = KNOWN_NAMESPACES.find((known) => known === written) ?? written;
  if (outer.size >= MAX_BINDINGS)
    throw new LostError('badRequest', `more than ${MAX_BINDINGS} namespaces are in scope`);
  if (written.length > MAX_NAMESPACE)
    throw new LostError('badRequest', `the namespace ${quote(written)} is over ${MAX_NAMESPACE} characters long`);
  const reserved = prefix === 'xmlns' || namespace === XMLNS || (prefix === 'xml') !== (namespace === XML);
  if (reserved || (prefix !== '' && namespace === '')) {
    throw new LostError('badRequest', `the prefix ${quote(prefix)} cannot be bound to ${quote(namespace)}`);
  }
  const size = outer.size + 1;
  return { prefix, namespace, outer, size, resolved: size % BINDINGS_PER_MEMO === 0 ? new Map() : undefined };
}

export function resolvePrefix(scope: Scope, prefix: string): string | undefined {
  for (let binding: Scope | undefined = scope; binding; binding = binding.outer) {
    if (binding.prefix === prefix) return binding.namespace;
    if (binding.resolved && binding.outer) {
      const namespace = binding.resolved.get(prefix) ?? resolvePrefix(binding.outer, prefix);
      if (namespace !== undefined) binding.resolved.set(prefix, namespace);
      return namespace;
    }
  }
  return prefix === 'xml' ? XML : undefined;
}

export function declaration(prefix: string, namespace: string): string {
  return ` xmlns${prefix && `:${prefix}`}="${escapeXml(namespace)}"`;
}

/** The attributes that give an element this scope wherever it is put. */
export function declarations(scope: Scope): string {
  const bindings = new Map<string, string>();
  for (let binding: Scope | undefined = scope; binding; binding = binding.outer) {
    if (!bindings.has(binding.prefix)) bindings.set(binding.prefix, declaration(binding.prefix, binding.namespace));
  }
  return [...bindings.values()].sort().join('');
}

export function isDeclaration(attribute: string): boolean {
  return attribute.startsWith('xmlns') && (attribute.length === 5 || attribute[5] === ':');
}
