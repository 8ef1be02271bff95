/** One query to one URL, and what came of it. */
import { isValidator } from '../../lost/call-ids.js';
import { isFailure, LostError } from '../../lost/errors.js';
import type { Answer } from '../../lost/messages.js';
import type { FailureKind } from '../attempt.js';
import { type FaultReason, type Network, type NetworkRequest, TransportError } from '../transport.js';

export interface Fault {
  readonly result: 'unusable' | 'unreachable' | 'timeout' | 'skipped';
  readonly kind: FailureKind;
  readonly cause: string;
  /** Whether the URL replied. Undefined if the fault tells nothing about it. */
  readonly replied?: boolean;
  readonly reason?: FaultReason;
}

export type ExchangeResult =
  { readonly result: 'ok' | 'failure'; readonly answer: Answer; readonly replied: true } | Fault;

/** Never rejects. */
export async function exchange(transport: Network, request: NetworkRequest): Promise<ExchangeResult> {
  try {
    const answer = await transport.send(request);
    const asked = request.query.type;
    const wantsVerdict = 'location' in request.query && isValidator(request.query);
    if (answer.type === 'findServiceResponse' && !wantsVerdict && answer.mappings?.[0].uris.length === 0)
      return fault('its answer has no mapping with a usable URI', true);
    if (answer.type === 'errors' || answer.type === 'redirect' || answer.type === `${asked}Response`) {
      return { result: isFailure(answer) ? 'failure' : 'ok', answer, replied: true };
    }
    return fault(`it answered a ${asked} with a ${answer.type}`, true);
  } catch (error) {
    if (error instanceof TransportError) return { ...fault(error.message, error.replied), reason: error.reason };
    if (error instanceof LostError) return fault(error.message, true);
    // The text of an unforeseen error could hold anything, a location too.
    return fault(`the query could not be sent (${error instanceof Error ? error.name : 'unknown error'})`);
  }
}

/** What went wrong, if anything. Of a server's own error only the kind is told, since its message may hold a location. */
export function errorIn(reply: ExchangeResult): string | undefined {
  if (!('answer' in reply)) return reply.cause;
  const { answer } = reply;
  return answer.type === 'errors'
    ? `it answered with ${answer.exceptions.map(({ kind, invented }) => invented ?? kind).join(', ')}`
    : undefined;
}

function fault(cause: string, replied?: boolean): Fault {
  return { result: replied ? 'unusable' : 'unreachable', kind: 'serverError', cause, replied };
}
