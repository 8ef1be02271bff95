import { withoutCallIds } from '../lost/call-ids.js';
import type { Answer } from '../lost/messages.js';
import type { Question } from './question.js';

/** Leaves out what belongs to the one caller who asked. A server's words about an answer may repeat the location. */
export function forOthers(answer: Answer, question: Question): Answer {
  const extensions = withoutCallIds(answer.extensions);
  if (answer.type !== 'findServiceResponse' && answer.type !== 'listServicesByLocationResponse')
    return { ...answer, extensions };
  const warnings = answer.warnings
    .map(({ source, exceptions }) => ({ source, exceptions: exceptions.map(({ kind }) => ({ kind })) }))
    .filter(({ exceptions }) => exceptions.length > 0);
  const common = { extensions, warnings, locationUsed: undefined };
  if (answer.type === 'listServicesByLocationResponse') return { ...answer, ...common };
  const mappings = answer.mappings.map((mapping) => (mapping.message ? { ...mapping, message: undefined } : mapping));
  return { ...answer, ...common, mappings, validation: question.validation ? answer.validation : undefined };
}
