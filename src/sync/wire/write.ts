/** The messages of RFC 6739, as lists of pieces: a whole table is too long to be joined while queries wait. */
import { formatDate } from '../../lost/dates.js';
import { LOST } from '../../lost/namespaces.js';
import { attribute, element } from '../../lost/write/common.js';
import { declaration } from '../../lost/xml/scope.js';
import type { LedgerEntry, Version } from '../store/entry.js';
import { SYNC } from './names.js';

export type Pieces = readonly string[];

const PROLOG = '<?xml version="1.0" encoding="UTF-8"?>';
/** With a prefix and no default namespace, a root adds nothing to the meaning of a signed mapping inside it. */
const PREFIX = declaration('sync', SYNC);

function message(name: string, content: Pieces): Pieces {
  return [`${PROLOG}<sync:${name}${PREFIX}>`, ...content, `</sync:${name}>`];
}

function identity({ source, id, updated }: Version): string {
  return attribute('source', source) + attribute('sourceId', id) + attribute('lastUpdated', formatDate(updated));
}

function fingerprint(version: Version): string {
  return element('sync:mapping-fingerprint', identity(version), '');
}

/** A deletion is a <mapping> without content (RFC 6739 §5.1). */
export function writeDeletion(version: Version): string {
  const expires = attribute('expires', formatDate(version.updated));
  return element('mapping', declaration('', LOST) + identity(version) + expires, '');
}

/** With no versions, it asks for everything. */
export function* writePull(known: readonly Version[]): Generator<undefined, Pieces> {
  const fingerprints: string[] = [];
  for (const version of known) {
    fingerprints.push(fingerprint(version));
    yield;
  }
  return message('getMappingsRequest', known.length > 0 ? ['<sync:exists>', ...fingerprints, '</sync:exists>'] : []);
}

export function writeMappings(name: 'pushMappings' | 'getMappingsResponse', entries: readonly LedgerEntry[]): Pieces {
  return message(
    name,
    entries.map(({ xml }) => xml),
  );
}

export function writeAcknowledgement(): Pieces {
  return message('pushMappingsResponse', []);
}

function errors(source: string, name: string, text: string, content: Pieces): Pieces {
  const root = `<errors${declaration('', LOST)}${PREFIX}${attribute('source', source)}>`;
  return [`${PROLOG}${root}<${name}${attribute('message', text)} xml:lang="en">`, ...content, `</${name}></errors>`];
}

export function writeError(source: string, kind: string, text: string, culprits: readonly Version[] = []): Pieces {
  return errors(source, kind, text, culprits.map(fingerprint));
}

export function writeNotDeleted(source: string, versions: readonly Version[]): Pieces {
  const text = 'These mappings were never here. The rest of the message was applied.';
  return errors(source, 'sync:notDeleted', text, versions.map(writeDeletion));
}
