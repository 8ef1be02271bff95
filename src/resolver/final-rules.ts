/** What is done to the answer to a findService at the very end, whichever rule has produced it. */

import { searchOf } from '../coverage/search/elements.js';
import { isValidator } from '../lost/call-ids.js';
import { errorAnswer, exception, hasWarning } from '../lost/errors.js';
import { type Answer, type FindService, isValidation } from '../lost/messages.js';
import { withoutNotImplemented } from '../lost/not-implemented.js';
import { asOfElement } from '../lost/planned-changes.js';
import type { Diversions } from './diversions.js';
import type { Rule, Served, Step } from './trace.js';

/** These pass on upstream's answer to this very question, with or without its verdict. */
const UPSTREAMS_OWN: readonly Rule[] = ['upstream', 'question', 'stale'];

export interface FinalParts {
  readonly name: string;
  readonly diversions: Diversions;
  /** The date in the query's <asOf>, which may be NaN. */
  readonly asOf: number | undefined;
  readonly now: number;
  readonly steps: Step[];
  fallback(): Served | undefined;
}

export function finalized(query: FindService, served: Served, parts: FinalParts): Served {
  const { name, asOf, now } = parts;
  // A tree judges the date for itself.
  if (Number.isNaN(asOf) && !parts.steps.some(({ step }) => step === 'cache'))
    return {
      rule: 'refused',
      answer: errorAnswer(name, 'badRequest', '<asOf> must be one date and time, such as 2030-01-31T08:00:00Z'),
    };
  if (served.answer.type !== 'findServiceResponse') return served;
  const future = asOf !== undefined && asOf > now ? asOf : undefined;
  const limit = searchOf(query)?.limit ?? Infinity;
  // A tree that does not know RFC 6451 sends all that it has.
  const limited =
    served.answer.mappings.length > limit
      ? { ...served.answer, mappings: served.answer.mappings.slice(0, limit) }
      : served.answer;
  const routed = withoutNotImplemented(parts.diversions.apply(limited, future ?? now, parts.steps));
  const hasRoute = routed.type === 'findServiceResponse' && routed.mappings.some(({ uris }) => uris.length > 0);
  const fallback = hasRoute || isValidator(query) ? undefined : parts.fallback();
  if (fallback) return finalized(query, fallback, { ...parts, fallback: () => undefined });
  const warned =
    isValidation(query) && !UPSTREAMS_OWN.includes(served.rule) ? withValidationWarning(routed, name) : routed;
  const answer = future && served.rule === 'table' ? asPlanned(warned, future) : warned;
  return answer === served.answer ? served : { ...served, answer };
}

/** A validator must not take a route for a verdict (RFC 5222 §13.2). */
function withValidationWarning(answer: Answer, name: string): Answer {
  if (answer.type !== 'findServiceResponse' || answer.validation || hasWarning(answer, 'locationValidationUnavailable'))
    return answer;
  const warning = exception(name, 'locationValidationUnavailable', 'the address could not be validated');
  const ours = answer.warnings.find(({ source }) => source === name);
  const merged = { ...warning, exceptions: [...(ours?.exceptions ?? []), ...warning.exceptions] };
  return { ...answer, warnings: [...answer.warnings.filter((other) => other !== ours), merged] };
}

/** Our table's answer about a future date repeats the date, and may not be kept. */
function asPlanned(answer: Answer, asOf: number): Answer {
  if (answer.type !== 'findServiceResponse') return answer;
  const mappings = answer.mappings.map((mapping) => ({ ...mapping, expires: 'NO-CACHE', boundary: undefined }));
  return { ...answer, mappings, extensions: [asOfElement(asOf)] };
}
