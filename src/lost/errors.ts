/** LoST errors (RFC 5222 §13): raising them, making answers of them, and telling what an answer's error means. */
import type { Answer, Errors, ExceptionKind, Exceptions } from './messages.js';

/** Why a message cannot be used. Its text never holds a location, so it is safe to log. */
export class LostError extends Error {
  override readonly name = 'LostError';
  readonly kind: ExceptionKind;

  constructor(kind: ExceptionKind, message: string) {
    super(message);
    this.kind = kind;
  }
}

export function exception(source: string, kind: ExceptionKind, text: string): Exceptions {
  return { source, exceptions: [{ kind, message: { text, lang: 'en' } }] };
}

export function errorAnswer(source: string, kind: ExceptionKind, text: string): Errors {
  return { type: 'errors', ...exception(source, kind, text) };
}

const FAILURES: readonly ExceptionKind[] = [
  'internalError',
  'serverError',
  'serverTimeout',
  'loop',
  'forbidden',
  'badRequest',
];

/** Servers differ in which of these they send for a place outside their area. */
const DISCLAIMERS: readonly ExceptionKind[] = ['notFound', 'serviceNotImplemented', 'locationInvalid'];

export function isError(answer: Answer, ...kinds: readonly ExceptionKind[]): boolean {
  return answer.type === 'errors' && answer.exceptions.some(({ kind }) => kinds.includes(kind));
}

/** The answer says nothing about the location, only that the server could not or would not tell. */
export function isFailure(answer: Answer): boolean {
  return isError(answer, ...FAILURES);
}

/** The server says that the place is not its own. */
export function isDisclaimer(answer: Answer): boolean {
  return isError(answer, ...DISCLAIMERS) && !isFailure(answer);
}

export function hasWarning(answer: Answer, kind: ExceptionKind): boolean {
  return (
    'warnings' in answer &&
    answer.warnings.some(({ exceptions }) => exceptions.some((warning) => warning.kind === kind))
  );
}
