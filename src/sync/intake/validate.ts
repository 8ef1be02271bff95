/** Checks a peer's mapping: its form, source, service, region, date and signature. */
import { type KeyObject, X509Certificate } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { formatDate } from '../../lost/dates.js';
import { isUnder } from '../../lost/services.js';
import type { Mandate, Signers } from '../options.js';
import { digestOf, type Version } from '../store/entry.js';
import { BadMapping, type Content, type ParsedMapping, readMapping } from '../wire/mapping.js';
import type { Objection } from './refusal.js';
import { RegionLimit } from './region-limit.js';

/** How far in the future a date may lie, for clock skew. A wrong date blocks a correction for no longer than this. */
const MAX_AHEAD_MS = 10 * 60_000;

export interface AcceptanceRules {
  /** Without a mandate, only the form is checked. */
  readonly mandate?: Mandate;
  readonly signers?: Signers;
  /** The digests of mappings whose signatures have been verified before. */
  readonly verified?: ReadonlySet<string>;
  /** Without it, any date will do. */
  readonly now?: number;
}

export interface Validated extends Version {
  /** As received if it is signed, and otherwise rewritten. */
  readonly xml: string;
  readonly digest: string;
  readonly content?: Content;
  readonly objection?: Objection;
}

export class RecordValidator {
  readonly #rules: AcceptanceRules;
  readonly #regionLimit: RegionLimit | undefined;
  readonly #keys: ReadonlyMap<string, KeyObject>;

  constructor(rules: AcceptanceRules) {
    const { mandate, signers = [] } = rules;
    this.#rules = rules;
    this.#regionLimit = mandate?.region && new RegionLimit(mandate.region);
    this.#keys = new Map([...signers].map(([source, cert]) => [source, new X509Certificate(cert).publicKey]));
  }

  async validate(received: string): Promise<Validated> {
    const refuse = (version: Version, objection: Objection): Validated => ({
      ...version,
      xml: '',
      digest: '',
      objection,
    });
    let reading: ParsedMapping;
    try {
      reading = readMapping(received);
    } catch (error) {
      if (!(error instanceof BadMapping)) throw error;
      const { version, message: cause } = error;
      // A malformed mapping from a source outside the mandate is refused for its source, so that it does not fail a
      // whole pull.
      return refuse(version, (version.source.includes('.') && this.#source(version)) || { reason: 'invalid', cause });
    }
    const { version, content, signatures } = reading;
    const objection =
      this.#source(version) ??
      (content && this.#scope(content)) ??
      this.#date(version) ??
      (await this.#signature(received, reading));
    if (objection) return refuse(version, objection);
    const xml = signatures.length > 0 ? received : reading.rewrite();
    return { ...version, xml, digest: digestOf(xml), content };
  }

  #source({ source }: Version): Objection | undefined {
    if (this.#rules.mandate?.sources.includes(source.toLowerCase()) ?? true) return undefined;
    return { reason: 'source', cause: 'the peer may not speak for this source' };
  }

  #scope({ service = '', parts, at }: Content): Objection | undefined {
    if (this.#rules.mandate?.services?.some((allowed) => isUnder(service.toLowerCase(), allowed)) === false)
      return { reason: 'service', cause: `the peer may not speak for ${service || 'every service'}` };
    const regionLimit = this.#regionLimit;
    if (
      !regionLimit ||
      (parts.every((part) => regionLimit.encloses(part)) && (!at || regionLimit.encloses({ kind: 'Point', at })))
    )
      return undefined;
    return { reason: 'region', cause: 'it is not wholly within the region that the peer may speak for' };
  }

  #date({ updated }: Version): Objection | undefined {
    if (updated <= (this.#rules.now ?? updated) + MAX_AHEAD_MS) return undefined;
    return { reason: 'future', cause: `its lastUpdated, ${formatDate(updated)}, lies in the future` };
  }

  async #signature(xml: string, reading: ParsedMapping): Promise<Objection | undefined> {
    const { version, signatures } = reading;
    const key = this.#keys.get(version.source.toLowerCase());
    if (!key) return undefined;
    const refuse = (cause: string): Objection => ({ reason: 'signature', cause });
    if (signatures.length !== 1) return refuse('it must have one signature, by the key of its source');
    if (this.#rules.verified?.has(digestOf(xml))) return undefined;
    // Loading xml-crypto takes longer than reading most messages.
    const { signedPartOf } = await import('../wire/signature.js');
    const signed = signedPartOf(xml, signatures[0], key);
    if (signed === undefined) return refuse('its signature does not verify with the key of its source');
    return saysTheSame(signed, reading) ? undefined : refuse('its signature covers something other than this mapping');
  }
}

/** Whatever a signature points at, and however two parsers differ, we use nothing that its signed part does not say. */
function saysTheSame(signed: string, { version, content }: ParsedMapping): boolean {
  try {
    const other = readMapping(signed);
    return isDeepStrictEqual([other.version, other.content], [version, content]);
  } catch {
    return false;
  }
}
