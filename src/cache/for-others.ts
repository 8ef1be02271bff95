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
  if (answer.type === 'listServicesByLocationResponse')
    return { ...answer, extensions, warnings, locationUsed: undefined };
  const mappings = answer.mappings.map((mapping) => (mapping.message ? { ...mapping, message: undefined } : mapping));
  const validation = question.validation ? answer.validation : undefined;
  // A spread that adds a field gives each copy a hidden class of its own, which costs memory and slows every hit.
  return { type: answer.type, mappings, validation, warnings, path: answer.path, extensions };
}
