import { formatDate } from '../lost/dates.js';
import type { FindServiceResponse, Mapping } from '../lost/messages.js';
import { addressKeyOf } from '../lost/uris.js';
import { digest } from '../runtime/digest.js';
import type { Step } from './trace.js';

/** Sends one PSAP's calls to another, from `effective` until just before `expire`. */
export interface Diversion {
  readonly from: string;
  readonly to: string;
  readonly effective?: number;
  readonly expire?: number;
}

export function isDiverting({ effective = -Infinity, expire = Infinity }: Diversion, now: number): boolean {
  return effective <= now && now < expire;
}

/** The configured diversions. The configuration has seen to it that those in force at one time form no circle. */
export class Diversions {
  readonly all: readonly Diversion[];
  readonly #name: string;
  readonly #byAddress = new Map<string, Diversion[]>();

  constructor(name: string, all: readonly Diversion[]) {
    this.all = all;
    this.#name = name;
    for (const diversion of all) {
      const key = addressKeyOf(diversion.from);
      this.#byAddress.set(key, [...(this.#byAddress.get(key) ?? []), diversion]);
    }
  }

  /** The answer with a mapping of our own in the place of each diverted one. Each link of a chain adds a step. */
  apply(answer: FindServiceResponse, now: number, steps: Step[]): FindServiceResponse {
    if (this.all.length === 0) return answer;
    const mappings = answer.mappings.map((mapping) => this.#diverted(mapping, now, steps));
    const kept = mappings.filter((mapping, i) => mapping === answer.mappings[i]).length;
    return kept === mappings.length ? answer : { ...answer, mappings, path: kept > 0 ? answer.path : [] };
  }

  #diverted(mapping: Mapping, now: number, steps: Step[]): Mapping {
    let last: Diversion | undefined;
    for (let next = this.#takerOf(mapping.uris, now); next; next = this.#takerOf([next.to], now)) {
      steps.push({ step: 'divert', from: next.from, to: next.to });
      last = next;
    }
    if (!last) return mapping;
    return {
      source: this.#name,
      sourceId: `divert-${digest(`${last.from} ${last.to}`).slice(0, 16)}`,
      lastUpdated: formatDate(last.effective ?? now),
      expires: 'NO-CACHE',
      displayNames: [{ text: last.to, lang: 'en' }],
      service: mapping.service,
      uris: [last.to],
      serviceNumber: mapping.serviceNumber,
    };
  }

  #takerOf(uris: readonly string[], now: number): Diversion | undefined {
    return uris.flatMap((uri) => this.#byAddress.get(addressKeyOf(uri)) ?? []).find((one) => isDiverting(one, now));
  }
}
