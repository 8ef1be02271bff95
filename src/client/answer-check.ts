/** Reads an answer, and lists what is wrong with it: the reader's mends, and what only the asker can tell. */
import { hasWarning } from '../lost/errors.js';
import type { Mend } from '../lost/mends.js';
import type { Answer, Query } from '../lost/messages.js';
import { MEDIA_TYPE } from '../lost/namespaces.js';
import { AnswerReader } from '../lost/reader.js';
import { isUnder } from '../lost/services.js';
import { charsetOf } from '../lost/xml/decoder.js';
import { quote } from '../lost/xml/text.js';

/** Some problems name an element that the server made up, so their number has no bound of its own. */
const MAX_MENDS = 50;
/** XML allows nothing before its declaration, and templates often leave a blank line there. */
const LATE_DECLARATION = /^\s+<\?xml\s/;
const HEAD_BYTES = 256;

interface Received {
  readonly body: Buffer;
  readonly contentType?: string;
  /** Stands in for a missing source. */
  readonly server: string;
  readonly query?: Query;
}

/** Each problem is listed once. Throws a LostError if the body is no answer at all. */
export function readAndCheck({ body, contentType, server, query }: Received): { answer: Answer; mends: Mend[] } {
  const mends: Mend[] = [];
  const add = (mend: Mend): void => {
    if (mends.length < MAX_MENDS && !mends.some(({ problem }) => problem === mend.problem)) mends.push(mend);
  };
  if (contentType?.split(';')[0].trim().toLowerCase() !== MEDIA_TYPE) {
    add({ problem: `the media type is not ${MEDIA_TYPE}`, found: contentType && quote(contentType), section: '14' });
  }
  if (LATE_DECLARATION.test(body.toString('latin1', 0, HEAD_BYTES))) {
    add({ problem: 'white space comes before the XML declaration', section: '15' });
  }
  const reader = new AnswerReader(server, charsetOf(contentType), { mended: add });
  reader.write(body);
  const answer = reader.end();
  if (query) for (const mend of mismatches(query, answer)) add(mend);
  return { answer, mends };
}

function* mismatches(query: Query, answer: Answer): Generator<Mend> {
  const used = 'locationUsed' in answer && answer.locationUsed;
  if (used && 'locationId' in query && query.locationId && used !== query.locationId) {
    yield { problem: "<locationUsed> is not the id of the query's location", found: quote(used), section: '7' };
  }
  if (query.type !== 'findService' || answer.type !== 'findServiceResponse') return;
  if (hasWarning(answer, 'serviceSubstitution')) return;
  for (const { service } of answer.mappings) {
    // §5.4 lets a wider service stand in, and §13.2 leaves the warning to the server.
    if (!service || isUnder(query.service.toLowerCase(), service.toLowerCase())) continue;
    const problem = '<mapping> is for another service than was asked for, with no serviceSubstitution';
    yield { problem, found: quote(service), section: '5.4' };
  }
}
