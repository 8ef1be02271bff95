/** Gathers findings, so that a fault that many queries show is reported once. */
import { SOS } from '../../client/queries.js';
import type { Query } from '../../lost/messages.js';
import { flagOf, shellWord } from '../query-flags.js';
import { type Finding, type FindingKind, SEVERITIES } from './types.js';

/** A query, or the XML of one that the flags of `query` cannot express. */
export type TestQuery = Query | string;

interface Observed {
  readonly kind: FindingKind;
  readonly message: string;
  /** Of RFC 5222. */
  readonly section: string;
  /** Findings of one kind with the same key are one. Default: the message. */
  readonly key?: string;
}

export class Findings {
  readonly #byKey = new Map<string, Finding>();
  readonly #queryCommand: string;

  /** `serverFlags` are the words that make `query` ask the same server. */
  constructor(serverFlags: readonly string[]) {
    this.#queryCommand = ['lost-resolver', 'query', ...serverFlags].map(shellWord).join(' ');
  }

  add(probe: TestQuery, { kind, message, section, key = message }: Observed): void {
    const id = `${kind} ${key}`;
    const known = this.#byKey.get(id) ?? {
      kind,
      severity: SEVERITIES[kind],
      message,
      section: `RFC 5222 §${section}`,
      command: this.#commandFor(probe),
      count: 0,
      places: [],
    };
    const location = typeof probe === 'object' && 'location' in probe ? probe.location : undefined;
    const places = location?.kind === 'Point' ? [...known.places, location.at] : known.places;
    this.#byKey.set(id, { ...known, count: known.count + 1, places });
  }

  get size(): number {
    return this.#byKey.size;
  }

  /** The most severe kinds first, and within a kind the most frequent. */
  list(): Finding[] {
    const rank = ({ kind }: Finding): number => Object.keys(SEVERITIES).indexOf(kind);
    return [...this.#byKey.values()].sort((a, b) => rank(a) - rank(b) || b.count - a.count);
  }

  #commandFor(probe: TestQuery): string {
    if (typeof probe === 'string') return `echo ${shellWord(probe)} | ${this.#queryCommand} --file -`;
    return [this.#queryCommand, ...flagsOf(probe)].join(' ');
  }
}

function flagsOf(query: Query): string[] {
  // A key is the server's text, and may start as a flag does.
  if ('key' in query) return [query.type, ...(query.key.startsWith('-') ? ['--'] : []), shellWord(query.key)];
  const flags = query.type === 'findService' ? [] : [query.type as string];
  if ('location' in query) flags.push(flagOf(query.location), ...(query.recursive ? [] : ['--no-recursive']));
  if (query.service && (query.type !== 'findService' || query.service !== SOS)) flags.push('--service', query.service);
  if (query.type === 'findService' && query.serviceBoundary === 'value') flags.push('--boundary');
  return flags;
}
