/** Fetches a peer's records with <getMappingsRequest> (RFC 6739 §4.1). */
import { inSlices } from '../../runtime/slices.js';
import { type Intake, type IntakeParts, summaryOf } from '../intake/intake.js';
import { RejectedMessage } from '../intake/refusal.js';
import { FULL_PULL_EVERY, type Peer } from '../options.js';
import { ledgerKeyOf, type Version } from '../store/entry.js';
import { writePull } from '../wire/write.js';
import { type PeerClient, Unreachable } from './client.js';
import { PeerError, type PeerStatus } from './status.js';

export interface PeerParts extends IntakeParts {
  readonly intake: Intake;
  readonly peer: Peer;
  readonly client: PeerClient;
  readonly status: PeerStatus;
}

export class Puller {
  readonly #parts: PeerParts;
  #pulls = 0;
  /** Versions that we refused. Our pulls list them so that they are not sent again. Each full pull resets this. */
  #leftOut = new Map<string, Version>();

  constructor(parts: PeerParts) {
    this.#parts = parts;
  }

  async pull(): Promise<void> {
    const { ledger, intake, peer, client, status, clock, stopping } = this.#parts;
    const isFull = this.#pulls % FULL_PULL_EVERY === 0;
    const held = [...ledger.entries.values()];
    const expected = isFull ? held.filter((entry) => entry.peer === peer.name && entry.record) : undefined;
    // A withdrawn record is not named, so that the peer sends it if it has it again.
    const known = isFull ? [] : [...held.filter(({ xml }) => xml), ...this.#leftOut.values()];

    const request = await inSlices(clock, writePull(known));
    const body = await client.call(request, stopping).catch((error: unknown) => {
      if (error instanceof Unreachable && error.isTooLarge) this.#makeNextPullFull();
      throw error;
    });
    const { message, leftOut } = await intake.take(peer, body, { expected });
    if (message.error?.kind === 'badRequest') this.#makeNextPullFull();
    if (message.error) throw new PeerError(`${message.error.kind}: ${message.error.message}`);
    if (message.type !== 'getMappingsResponse')
      throw new RejectedMessage('invalid', `it answered a pull with <${message.type}>`);

    this.#pulls++;
    if (isFull) this.#leftOut = new Map();
    for (const version of leftOut) this.#leftOut.set(ledgerKeyOf(version), version);
    status.succeeded('pull', true);
    if (leftOut.length > 0) status.refused('pull', leftOut[0].objection.reason, `left out: ${summaryOf(leftOut)}`);
  }

  /** Our fingerprints may be more than the peer takes, and a full pull sends no fingerprints. */
  #makeNextPullFull(): void {
    this.#pulls = 0;
  }
}
