import { type Version, versionLabel } from '../store/entry.js';

/** Reasons that mean the record may be valid, but lies outside the peer's mandate. */
const BEYOND_MANDATE = ['source', 'service', 'region'] as const;

export const REJECTION_REASONS = [...BEYOND_MANDATE, 'signature', 'future', 'invalid', 'too-large', 'timeout'] as const;
export type RejectionReason = (typeof REJECTION_REASONS)[number];

export interface Objection {
  readonly reason: RejectionReason;
  readonly cause: string;
}

export function isBeyondMandate({ reason }: Objection): boolean {
  return BEYOND_MANDATE.some((one) => one === reason);
}

export function describe(version: Pick<Version, 'source' | 'id'>, { cause }: Objection): string {
  return `${versionLabel(version)}: ${cause}`;
}

/** A peer's message was refused whole, and changed nothing. The text goes to the peer and into the log. */
export class RejectedMessage extends Error {
  readonly reason: RejectionReason;
  /** The records at fault, so that the sender can go on with the others. */
  readonly culprits: readonly Version[];

  constructor(reason: RejectionReason, message: string, culprits: readonly Version[] = []) {
    super(message);
    this.reason = reason;
    this.culprits = culprits;
  }

  /** The error to answer with, among those that RFC 6739 §5.2 allows. */
  get kind(): 'forbidden' | 'badRequest' | 'serverTimeout' {
    if (this.reason === 'timeout') return 'serverTimeout';
    return this.reason === 'signature' || isBeyondMandate({ reason: this.reason, cause: '' })
      ? 'forbidden'
      : 'badRequest';
  }
}
