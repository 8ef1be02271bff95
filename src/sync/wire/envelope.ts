/** Takes a LoST-Sync message apart. Each mapping leaves as a document of its own, which is what a signature covers. */
import { parseDate } from '../../lost/dates.js';
import { LostError } from '../../lost/errors.js';
import { LOST } from '../../lost/namespaces.js';
import { isForeign } from '../../lost/read/extension.js';
import { Decoder } from '../../lost/xml/decoder.js';
import { declaration, type Scope } from '../../lost/xml/scope.js';
import { type Element, type Frame, XmlStream } from '../../lost/xml/stream.js';
import { collapse, quote } from '../../lost/xml/text.js';
import { detach } from '../../runtime/strings.js';
import { type Version, versionLabel } from '../store/entry.js';
import { SYNC } from './names.js';

const TYPES = ['getMappingsRequest', 'getMappingsResponse', 'pushMappings', 'pushMappingsResponse'] as const;
/** Twice the quota of one peer. */
const MAX_ITEMS = 100_000;
/** A peer's own words are cut to this before they are logged. */
const MAX_MESSAGE = 300;

export interface ErrorElement {
  readonly kind: string;
  readonly message: string;
}

export interface Envelope {
  readonly type: (typeof TYPES)[number] | 'errors';
  readonly mappings: string[];
  /** In a pull, the versions that the sender already has. In an error, the records at fault. */
  readonly fingerprints: Version[];
  /** The first error other than `notDeleted`, which is no failure. */
  error?: ErrorElement;
}

/** Throws a LostError. */
export function readEnvelope(chunks: readonly Uint8Array[]): Envelope {
  const decoder = new Decoder();
  const text = chunks.map((chunk) => decoder.write(chunk)).join('') + decoder.end();
  let envelope: Envelope | undefined;
  let inside: string | undefined;

  const mappingFrame = (element: Element, { mappings }: Envelope): Frame => {
    inside = versionLabel({ source: element.attributes.source ?? '', id: element.attributes.sourceId ?? '' });
    return cutOut(text, element, (xml) => {
      add(mappings, xml);
      inside = undefined;
    });
  };
  const open = (root: Element): Frame => {
    const found: Envelope = { type: typeOf(root), mappings: [], fingerprints: [] };
    envelope = found;
    if (found.type === 'errors') return errorsFrame(found);
    return {
      open(element) {
        if (element.name === 'exists') return fingerprintsFrame(found);
        const { namespace, name } = element;
        if (namespace === LOST && name === 'mapping') return mappingFrame(element, found);
        // Passing over it would make a full answer look empty, and so withdraw every record.
        const isExtension = name !== 'mapping' && isForeign(element) && namespace !== SYNC;
        if (isExtension || (found.type !== 'getMappingsResponse' && found.type !== 'pushMappings')) return undefined;
        throw new LostError('badRequest', `expected <mapping> in ${LOST}, got ${quote(name)} in ${quote(namespace)}`);
      },
    };
  };
  try {
    // The message's size bounds its elements, and each mapping is held to the usual limit when it is read.
    const stream = new XmlStream({ open }, { maxElements: Number.POSITIVE_INFINITY });
    for (const chunk of chunks) stream.write(chunk);
    stream.end();
  } catch (error) {
    throw error instanceof LostError && inside ? new LostError(error.kind, `${inside}: ${error.message}`) : error;
  }
  if (!envelope) throw new LostError('badRequest', 'the body has no root element');
  return envelope;
}

/** Hands over the element as it stands in `text`, with the namespaces that it inherits and uses written on it. */
export function cutOut(
  text: string,
  { tag, attributes, scope, document }: Element,
  done: (xml: string) => void,
): Frame {
  const start = text.lastIndexOf('<', document.offset - 1);
  return {
    close() {
      const rest = text.slice(start + 1 + tag.length, document.offset);
      const inherited = new Map<string, string>();
      for (let binding: Scope = scope; binding.outer; binding = binding.outer) {
        const { prefix, namespace } = binding;
        if (inherited.has(prefix) || attributes[prefix ? `xmlns:${prefix}` : 'xmlns'] !== undefined) continue;
        // Exclusive canonicalization also takes in the prefixes of a PrefixList.
        const used = prefix === '' || `${tag}${rest}`.includes(`${prefix}:`) || rest.includes('PrefixList');
        inherited.set(prefix, used ? declaration(prefix, namespace) : '');
      }
      done(detach(`<${tag}${[...inherited.values()].join('')}${rest}`));
    },
  };
}

function typeOf({ namespace, name }: Element): Envelope['type'] {
  if (namespace === LOST && name === 'errors') return name;
  // The RFC's prose has this name, and its schema the other.
  const meant = name === 'pushMappingsRequest' ? 'pushMappings' : name;
  const type = namespace === SYNC ? TYPES.find((one) => one === meant) : undefined;
  if (!type) throw new LostError('badRequest', `${quote(name)} is no message of LoST-Sync (${SYNC})`);
  return type;
}

function errorsFrame(envelope: Envelope): Frame {
  let notDeleted = false;
  return {
    open({ name, attributes }) {
      notDeleted ||= name === 'notDeleted';
      if (name === 'notDeleted') return undefined;
      const [kind, message] = [name, attributes.message ?? ''].map((words) => detach(words.slice(0, MAX_MESSAGE)));
      envelope.error ??= { kind, message };
      return fingerprintsFrame(envelope);
    },
    close() {
      if (!notDeleted) envelope.error ??= { kind: 'errors', message: 'it gave no cause' };
    },
  };
}

function fingerprintsFrame({ fingerprints }: Envelope): Frame {
  return {
    open({ name, attributes }) {
      if (name !== 'mapping-fingerprint') return undefined;
      const [source, id, date] = ['source', 'sourceId', 'lastUpdated'].map((key) => collapse(attributes[key] ?? ''));
      const updated = parseDate(date);
      // A fingerprint that cannot be read is ignored, so its mapping is sent.
      if (updated !== undefined) add(fingerprints, { source: detach(source), id: detach(id), updated });
      return undefined;
    },
  };
}

function add<T>(items: T[], item: T): void {
  if (items.push(item) > MAX_ITEMS) throw new LostError('badRequest', `more than ${MAX_ITEMS} records in one message`);
}
