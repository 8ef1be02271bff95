import type { Answer } from '../../lost/messages.js';

/** One word for an answer: `ok`, `redirect`, or the name of its first error. */
export function outcomeOf(answer: Answer): string {
  if (answer.type === 'errors') return answer.exceptions[0].kind;
  return answer.type === 'redirect' ? 'redirect' : 'ok';
}
