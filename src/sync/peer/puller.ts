/** RFC 6739 §4.1. */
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
  readonly caller: PeerClient;
  readonly standing: PeerStatus;
}

export class Puller {
  readonly #parts: PeerParts;
  #pulls = 0;
  /** What we left out, so that it is not sent again. Each full pull starts it afresh. */
  #leftOut = new Map<string, Version>();

  constructor(parts: PeerParts) {
    this.#parts = parts;
  }

  async pull(): Promise<void> {
    const { ledger, intake, peer, caller, standing, clock, stopping } = this.#parts;
    const isFull = this.#pulls % FULL_PULL_EVERY === 0;
    const held = [...ledger.entries.values()];
    const expected = isFull ? held.filter((entry) => entry.peer === peer.name && entry.record) : undefined;
    // A withdrawn record is not named, so that the peer sends it if it has it again.
    const known = isFull ? [] : [...held.filter(({ xml }) => xml), ...this.#leftOut.values()];

    const request = await inSlices(clock, writePull(known));
    const body = await caller.call(request, stopping).catch((error: unknown) => {
      if (error instanceof Unreachable && error.isTooLarge) this.#nextInFull();
      throw error;
    });
    const { message, leftOut } = await intake.take(peer, body, { expected });
    if (message.error?.kind === 'badRequest') this.#nextInFull();
    if (message.error) throw new PeerError(`${message.error.kind}: ${message.error.message}`);
    if (message.type !== 'getMappingsResponse')
      throw new RejectedMessage('invalid', `it answered a pull with <${message.type}>`);

    this.#pulls++;
    if (isFull) this.#leftOut = new Map();
    for (const version of leftOut) this.#leftOut.set(ledgerKeyOf(version), version);
    standing.succeeded('pull', true);
    if (leftOut.length > 0) standing.refused('pull', leftOut[0].objection.reason, `left out: ${summaryOf(leftOut)}`);
  }

  /** Our fingerprints may be more than the peer takes, and a full pull has none. */
  #nextInFull(): void {
    this.#pulls = 0;
  }
}
