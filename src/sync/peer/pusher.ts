/** Sends our changes to a peer with <pushMappings> (RFC 6739 §5.1). */

import { withDeadline } from '../../runtime/clock.js';
import { readMessage } from '../intake/reader.js';
import { FULL_PULL_EVERY } from '../options.js';
import { isOfferedTo, type LedgerEntry, ledgerKeyOf } from '../store/entry.js';
import { writeMappings } from '../wire/write.js';
import { Unreachable } from './client.js';
import type { PeerParts } from './puller.js';
import { PeerError } from './status.js';

/** A peer verifies this many signatures in a few seconds, and receives this many characters in about a second. */
const BATCH_RECORDS = 1000;
const BATCH_CHARACTERS = 4 * 2 ** 20;
/**
 * Refused batches in one push: enough to find a few bad records by halving, and a bound for a peer that refuses
 * everything.
 */
const MAX_REFUSALS = 32;

interface PushFailure {
  readonly cause: string;
  /** The keys of the records that the peer named. */
  readonly culprits: ReadonlySet<string>;
  /** Whether to split the batch and try again, since a part of it may be accepted. */
  readonly isDivisible: boolean;
}

export class Pusher {
  readonly #parts: PeerParts;
  /** Not kept over a restart, after which everything is pushed once. */
  #acknowledged = new WeakSet<LedgerEntry>();
  /**
   * When the peer refused each entry. It is offered again later, since the peer's configuration may have been fixed.
   */
  readonly #refused = new WeakMap<LedgerEntry, number>();
  /** When the peer last pulled, or was due to get everything. */
  #lastFullSync: number;
  #isPulling = false;

  constructor(parts: PeerParts) {
    this.#parts = parts;
    this.#lastFullSync = parts.clock.now();
  }

  /** Notes that the peer has pulled. Such a peer fetches whatever it has lost, so we need not push everything again. */
  pulled(): void {
    this.#lastFullSync = this.#parts.clock.now();
    this.#isPulling = true;
  }

  /** Sends what the peer has not acknowledged. Throws if some of it is to be tried again soon. */
  async push(): Promise<void> {
    const { peer, status, clock, options } = this.#parts;
    if (clock.now() - this.#lastFullSync >= FULL_PULL_EVERY * options.interval) {
      this.#acknowledged = new WeakSet();
      this.#lastFullSync = clock.now();
      this.#isPulling = false;
    }
    const pending = this.#pending();
    const batches = inBatches(
      pending.length > 0 ? pending : this.#heartbeat(),
      Math.min(BATCH_CHARACTERS, options.maxBytes / 2),
    );
    if (batches.length === 0) return;
    let refusals = 0;
    let cause: string | undefined;
    for (let batch = batches.shift(); batch; batch = batches.shift()) {
      const failure = await this.#send(batch);
      if (!failure) {
        for (const entry of batch) this.#acknowledged.add(entry);
        continue;
      }
      cause = failure.cause;
      const named = batch.filter((entry) => failure.culprits.has(ledgerKeyOf(entry)));
      if (named.length === 0 && (!failure.isDivisible || ++refusals > MAX_REFUSALS)) throw new PeerError(cause);
      const culprits = batch.length === 1 ? batch : named;
      for (const entry of culprits) this.#refused.set(entry, clock.now());
      const rest = batch.filter((entry) => !culprits.includes(entry));
      const cut = culprits.length > 0 ? 0 : rest.length >> 1;
      batches.unshift(...[rest.slice(0, cut), rest.slice(cut)].filter(({ length }) => length > 0));
    }
    if (cause === undefined) status.succeeded('push', peer.sources.length === 0);
    else status.failed('push', new PeerError(cause));
  }

  /**
   * Between two batches the peer routes by a partial change, so smaller areas go first (a city before its county) and
   * deletions last.
   */
  #pending(): LedgerEntry[] {
    const { ledger, peer, clock, options } = this.#parts;
    const retryCutoff = clock.now() - FULL_PULL_EVERY * options.interval;
    const isDue = (entry: LedgerEntry): boolean =>
      isOfferedTo(entry, peer.name) && !this.#acknowledged.has(entry) && (this.#refused.get(entry) ?? 0) <= retryCutoff;
    const sizeOf = ({ area = Number.MAX_VALUE }: LedgerEntry): number => area;
    return [...ledger.entries.values()].filter(isDue).sort((a, b) => sizeOf(a) - sizeOf(b));
  }

  /** Where neither side pulls, one record is sent again, so that both can tell a quiet peer from a dead peer. */
  #heartbeat(): LedgerEntry[] {
    const { ledger, peer } = this.#parts;
    if (this.#isPulling || peer.sources.length > 0) return [];
    const taken = [...ledger.entries.values()].find(
      (entry) => entry.kind === 'record' && this.#acknowledged.has(entry),
    );
    return taken ? [taken] : [];
  }

  async #send(batch: readonly LedgerEntry[]): Promise<PushFailure | undefined> {
    const { client, peer, clock, options, stopping } = this.#parts;
    let body: Uint8Array[];
    try {
      body = await client.call(writeMappings('pushMappings', batch), stopping);
    } catch (error) {
      if (!(error instanceof Unreachable && error.isTooLarge)) throw error;
      return { cause: error.message, culprits: new Set(), isDivisible: true };
    }
    const { type, error, fingerprints } = await withDeadline(clock, options.timeout, stopping, (signal) =>
      readMessage(body, { peer: peer.name, rules: { mandate: { sources: [] } }, clock, signal }),
    );
    if (!error) {
      if (type === 'pushMappingsResponse' || type === 'errors') return undefined;
      throw new PeerError(`it answered with <${type}>`);
    }
    // A `forbidden` that names no record is most likely about us, and is tried again as it is.
    const isDivisible = error.kind === 'badRequest';
    return { cause: `${error.kind}: ${error.message}`, culprits: new Set(fingerprints.map(ledgerKeyOf)), isDivisible };
  }
}

function inBatches(entries: readonly LedgerEntry[], maxCharacters: number): LedgerEntry[][] {
  const batches: LedgerEntry[][] = [];
  let characters = 0;
  for (const entry of entries) {
    const last = batches.at(-1);
    characters += entry.xml.length;
    if (last && last.length < BATCH_RECORDS && characters <= maxCharacters) last.push(entry);
    else {
      batches.push([entry]);
      characters = entry.xml.length;
    }
  }
  return batches;
}
