import type { Answer, Message, Query } from './messages.js';
import { writeAnswer } from './write/answer.js';
import type { Expand } from './write/place.js';
import { writeQuery } from './write/query.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

function isQuery(message: Message): message is Query {
  return message.type !== 'errors' && message.type !== 'redirect' && !('warnings' in message);
}

/** A whole document, in the order that the schema of RFC 5222 demands. */
export function write(message: Message): string {
  return `${DECLARATION}${isQuery(message) ? writeQuery(message) : writeAnswer(message)}\n`;
}

/** As `write`, but `expand` says what stands for the content of each boundary. */
export function writeExpanding(answer: Answer, expand: Expand): string {
  return `${DECLARATION}${writeAnswer(answer, expand)}\n`;
}
