import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { LostError } from '../errors.js';
import { quote } from './text.js';

/** The declaration is looked for in this much of the start. */
const HEAD_BYTES = 1024;
const NOTHING: Buffer = Buffer.alloc(0);
const TAG_END = 0x3e;
const USUAL_START = [...Buffer.from('<?xml version="1.0" encoding="UTF-8"')];

/** Turns bytes into text as they arrive, however they are split. */
export class Decoder {
  #held = NOTHING;
  #encoding: 'utf-8' | TextDecoder | undefined;
  #started = false;

  write(chunk: Uint8Array): string {
    return this.#decode(chunk, false);
  }

  end(): string {
    return this.#encoding === 'utf-8' && this.#held.length === 0 ? '' : this.#decode(NOTHING, true);
  }

  #decode(chunk: Uint8Array, last: boolean): string {
    const bytes = this.#held.length === 0 && Buffer.isBuffer(chunk) ? chunk : Buffer.concat([this.#held, chunk]);
    this.#held = NOTHING;
    if (!this.#encoding) {
      if (!last && bytes.length < HEAD_BYTES && !bytes.includes(TAG_END)) {
        this.#held = Buffer.from(bytes);
        return '';
      }
      this.#encoding = encodingOf(bytes);
    }
    const text = this.#encoding === 'utf-8' ? this.#utf8(bytes, last) : decodeWith(this.#encoding, bytes, last);
    if (this.#started) return text;
    // Drops the byte order mark, and the blank lines that templates leave before the declaration.
    const start = text.trimStart();
    this.#started = start !== '';
    return start;
  }

  /** Several times faster than a TextDecoder on small messages. */
  #utf8(bytes: Buffer, last: boolean): string {
    const end = last ? bytes.length : endOfWholeLetters(bytes);
    const whole = end === bytes.length ? bytes : bytes.subarray(0, end);
    if (whole !== bytes) this.#held = Buffer.from(bytes.subarray(end));
    if (!isUtf8(whole)) throw notEncodedAs('utf-8');
    return whole.toString();
  }
}

function endOfWholeLetters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

function encodingOf(bytes: Buffer): 'utf-8' | TextDecoder {
  const [first, second] = [bytes[0], bytes[1]];
  if (USUAL_START.every((byte, i) => bytes[i] === byte)) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return decoderFor('utf-16le');
  if ((first === 0xfe && second === 0xff) || first === 0) return decoderFor('utf-16be');
  const head = bytes.toString('latin1', 0, Math.min(bytes.indexOf(TAG_END) + 1, HEAD_BYTES));
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1];
  // Single bytes that call themselves UTF-16 were a string once, and were sent as UTF-8.
  return declared === undefined || /^(?:utf-?(?:8|16)|us-ascii)/i.test(declared) ? 'utf-8' : decoderFor(declared);
}

function decoderFor(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new LostError('badRequest', `the encoding ${quote(label)} is unknown; use UTF-8 or UTF-16`);
  }
}

function decodeWith(decoder: TextDecoder, bytes: Buffer, last: boolean): string {
  try {
    return decoder.decode(bytes, { stream: !last });
  } catch {
    throw notEncodedAs(decoder.encoding);
  }
}

function notEncodedAs(encoding: string): LostError {
  return new LostError('badRequest', `the bytes are not valid ${encoding.toUpperCase()}`);
}
