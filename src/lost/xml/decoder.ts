/**
 * Decodes an XML message. Its encoding is the one that its first bytes show (XML 1.0, appendix F), or else the
 * `charset` of its Content-Type, or else the one that it declares (RFC 7303 §3.2).
 */
import { normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';
import { LostError } from '../errors.js';
import { quote } from './text.js';

/** The declaration is looked for in this much of the start. */
const HEAD_BYTES = 1024;
const NOTHING: Buffer = Buffer.alloc(0);
const TAG_END = 0x3e;
const USUAL_START = Buffer.from('<?xml version="1.0" encoding="UTF-8"');

type TextDecoding = InstanceType<typeof TextDecoder>;

/** Left by a message that was read to its end. Making a decoder for each small query would cost a tenth more. */
let idleUtf8: TextDecoding | undefined;

/** The `charset` parameter of a Content-Type header. */
export function charsetOf(contentType = ''): string | undefined {
  if (!contentType.includes(';')) return undefined;
  return /;\s*charset="?([^\s",;]+)/i.exec(contentType)?.[1];
}

/** Turns bytes into text as they arrive, however they are split. */
export class Decoder {
  readonly #charset: string | undefined;
  /** The bytes so far, while they are too few to tell the encoding. */
  #head = NOTHING;
  #decoder: TextDecoding | undefined;
  #started = false;

  constructor(charset?: string) {
    this.#charset = charset;
  }

  write(chunk: Uint8Array): string {
    return this.#decode(chunk, false);
  }

  end(chunk: Uint8Array = NOTHING): string {
    const text = this.#decode(chunk, true);
    if (this.#decoder?.encoding === 'utf-8') idleUtf8 = this.#decoder;
    this.#decoder = undefined;
    return text;
  }

  #decode(chunk: Uint8Array, last: boolean): string {
    let bytes = chunk;
    if (!this.#decoder) {
      const head = this.#head.length === 0 && Buffer.isBuffer(chunk) ? chunk : Buffer.concat([this.#head, chunk]);
      if (!last && head.length < HEAD_BYTES && !head.includes(TAG_END)) {
        this.#head = Buffer.from(head);
        return '';
      }
      this.#decoder = decoderFor(encodingOf(head, this.#charset));
      bytes = head;
    }
    const text = decodeWith(this.#decoder, bytes, last);
    if (this.#started) return text;
    // Drops the blank lines that templates leave before the declaration.
    const start = text.trimStart();
    this.#started = start !== '';
    return start;
  }
}

/** For showing a message that may be damaged or cut short. Bytes that do not decode become U+FFFD. */
export function decodeLeniently(bytes: Uint8Array, charset: string | undefined): string {
  const encoding = normalizeEncoding(encodingOf(Buffer.from(bytes.subarray(0, HEAD_BYTES)), charset));
  return new TextDecoder(encoding && encoding !== 'replacement' ? encoding : 'utf-8').decode(bytes);
}

function encodingOf(bytes: Buffer, charset: string | undefined): string {
  const first = bytes[0];
  const second = bytes[1];
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  if (first === 0xef && second === 0xbb) return 'utf-8';
  const label = charset ?? declaredIn(bytes);
  if (label === 'utf-8') return label;
  // Single bytes that are labelled UTF-16 come from a program that built a string and then sent it as UTF-8.
  return label === undefined || /^(?:utf-?(?:8|16)|us-ascii)/i.test(label) ? 'utf-8' : label;
}

function declaredIn(bytes: Buffer): string | undefined {
  if (hasUsualStart(bytes)) return 'utf-8';
  const head = bytes.toString('latin1', 0, Math.min(bytes.indexOf(TAG_END) + 1, HEAD_BYTES));
  return /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1];
}

function hasUsualStart(bytes: Buffer): boolean {
  for (let i = 0; i < USUAL_START.length; i++) if (bytes[i] !== USUAL_START[i]) return false;
  return true;
}

function decoderFor(label: string): TextDecoding {
  if (label === 'utf-8' && idleUtf8) {
    const decoder = idleUtf8;
    idleUtf8 = undefined;
    return decoder;
  }
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new LostError('badRequest', `the encoding ${quote(label)} is unknown; use UTF-8 or UTF-16`);
  }
}

function decodeWith(decoder: TextDecoding, bytes: Uint8Array, last: boolean): string {
  try {
    return decoder.decode(bytes, { stream: !last });
  } catch {
    throw new LostError('badRequest', `the bytes are not valid ${decoder.encoding.toUpperCase()}`);
  }
}
