import { errorAnswer } from './errors.js';
import type { Errors, FindServiceResponse } from './messages.js';
import { meansNotImplemented } from './uris.js';

/** The mark for ground without a service is never a route. If it is all that there is, the answer is that error. */
export function withoutNotImplemented(answer: FindServiceResponse): FindServiceResponse | Errors {
  if (!answer.mappings.some(({ uris }) => uris.some(meansNotImplemented))) return answer;
  const mappings = answer.mappings
    .map((mapping) => ({ ...mapping, uris: mapping.uris.filter((uri) => !meansNotImplemented(uri)) }))
    .filter(({ uris }) => uris.length > 0);
  if (mappings.length > 0) return { ...answer, mappings };
  return errorAnswer(answer.mappings[0].source, 'serviceNotImplemented', 'the service does not exist at this location');
}
