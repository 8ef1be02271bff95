/** Bytes in, as they arrive; typed messages out. Every method throws a LostError for a message that cannot be used. */
import { LostError } from './errors.js';
import type { Answer, Query } from './messages.js';
import { answerFrame } from './read/answer.js';
import { QueryFrame } from './read/query.js';
import { reportingStructure } from './read/structure.js';
import { type Element, type Frame, type StreamOptions, XmlStream } from './xml/stream.js';

/** Apart from its boundaries, an answer is compared, stored and written in one piece. This is some thousand mappings. */
const MAX_ANSWER_LENGTH = 1_048_576;

export class QueryReader {
  #query: QueryFrame | undefined;
  readonly #stream: XmlStream;

  /** `charset` is that of the message's Content-Type. */
  constructor(charset?: string) {
    const open = (root: Element): QueryFrame => {
      this.#query = new QueryFrame(root);
      return this.#query;
    };
    this.#stream = new XmlStream({ open }, { charset });
  }

  write(chunk: Uint8Array | string): void {
    this.#stream.write(chunk);
  }

  end(last?: Uint8Array): Query {
    this.#stream.end(last);
    if (!this.#query) throw new LostError('badRequest', 'the body has no root element');
    return this.#query.finish();
  }
}

export class AnswerReader {
  #answer: Answer | undefined;
  readonly #stream: XmlStream;

  /**
   * `server` is the name of the server that was asked. It stands in for a source that is missing or invalid.
   * `mended` hears of all that is corrected or left out.
   */
  constructor(server: string, charset?: string, { maxOtherLength = MAX_ANSWER_LENGTH, mended }: StreamOptions = {}) {
    const done = (answer: Answer): void => {
      this.#answer = answer;
    };
    const open = (root: Element): Frame => {
      const frame = answerFrame(root, server, done);
      return mended ? reportingStructure(root, frame, mended) : frame;
    };
    this.#stream = new XmlStream({ open }, { charset, maxOtherLength, mended });
  }

  write(chunk: Uint8Array | string): void {
    this.#stream.write(chunk);
  }

  end(last?: Uint8Array): Answer {
    this.#stream.end(last);
    if (!this.#answer) throw new LostError('serverError', 'the body has no root element');
    return this.#answer;
  }
}

export function readQuery(message: string | Uint8Array): Query {
  const reader = new QueryReader();
  reader.write(message);
  return reader.end();
}

/** Of any length, since it also reads what was stored. */
export function readAnswer(message: string | Uint8Array, server: string): Answer {
  const reader = new AnswerReader(server, undefined, { maxOtherLength: Infinity });
  reader.write(message);
  return reader.end();
}
