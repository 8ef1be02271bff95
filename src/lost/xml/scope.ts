/** XML namespace bindings: which prefix means what at a place in a document. */
import { LostError } from '../errors.js';
import { CIVIC, GEO_SHAPE, GML, LOST, XML, XMLNS } from '../namespaces.js';
import { escapeXml, quote } from './text.js';

/** Look-ups walk the bindings. Generated documents declare a few dozen. */
const MAX_BINDINGS = 256;

/** The namespace bindings in force, innermost first. The default namespace has the empty prefix. */
export interface Scope {
  readonly prefix: string;
  readonly namespace: string;
  readonly outer?: Scope;
  readonly size: number;
}

export const OUTERMOST: Scope = { prefix: '', namespace: '', outer: undefined, size: 0 };

/** Frames compare namespaces all the time, which is instant for one of these constants and slow for a slice. */
const KNOWN_NAMESPACES = [LOST, GML, GEO_SHAPE, CIVIC];

export function bind(outer: Scope, prefix: string, written: string): Scope {
  const namespace = KNOWN_NAMESPACES.find((known) => known === written) ?? written;
  if (outer.size >= MAX_BINDINGS)
    throw new LostError('badRequest', `more than ${MAX_BINDINGS} namespaces are in scope`);
  const reserved = prefix === 'xmlns' || namespace === XMLNS || (prefix === 'xml') !== (namespace === XML);
  if (reserved || (prefix !== '' && namespace === '')) {
    throw new LostError('badRequest', `the prefix ${quote(prefix)} cannot be bound to ${quote(namespace)}`);
  }
  return { prefix, namespace, outer, size: outer.size + 1 };
}

export function resolvePrefix(scope: Scope, prefix: string): string | undefined {
  for (let binding: Scope | undefined = scope; binding; binding = binding.outer) {
    if (binding.prefix === prefix) return binding.namespace;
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
