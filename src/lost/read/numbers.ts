/** Parses the numbers in GML text. A boundary has tens of thousands, so plain decimals are read without a substring. */
import { LostError } from '../errors.js';
import { type Frame, MAX_VALUE } from '../xml/stream.js';

const [TAB, LINE_FEED, RETURN, SPACE, COMMA, MINUS, DOT, ZERO, NINE] = [9, 10, 13, 32, 44, 45, 46, 48, 57];
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Up to here the digits and the power of ten are both exact, so their quotient is rounded rightly. */
const EXACT_DIGITS = 15;
const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));
/** Less text is joined to the next piece, and not parsed into an array of its own. */
const SHORT_TEXT = 4096;

/** The numbers in an element's text, which white space or commas separate. */
export function readNumbers(text: string, element: string, most = 16): number[] {
  const into: number[] = [];
  let afterWholeNumberAndComma = false;
  for (let at = 0; at < text.length; at++) {
    if (separates(text.charCodeAt(at))) {
      afterWholeNumberAndComma = false;
      continue;
    }
    const start = at;
    const negative = text.charCodeAt(at) === MINUS;
    let whole = 0;
    let digits = 0;
    let dot = -1;
    let simple = true;
    for (at += negative ? 1 : 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= NINE) {
        whole = whole * 10 + (code - ZERO);
        digits++;
      } else if (code === DOT && dot < 0) dot = digits;
      else if (separates(code)) break;
      else simple = false;
    }
    if (afterWholeNumberAndComma && dot < 0 && !negative) {
      throw new LostError('locationInvalid', `<${element}> has a comma that may be a decimal comma; use a point`);
    }
    afterWholeNumberAndComma = dot < 0 && at < text.length && text.charCodeAt(at) === COMMA;
    const exact = simple && digits > 0 && digits <= EXACT_DIGITS;
    const value = exact
      ? (negative ? -whole : whole) / POWERS[dot < 0 ? 0 : digits - dot]
      : parse(text.slice(start, at), element);
    // Adding 0 turns -0 into 0, so that one place has one spelling.
    if (into.push(value + 0) > most) throw new LostError('locationInvalid', `<${element}> has too many numbers`);
  }
  return into;
}

/**
 * The same for a text that may be long. It is read in pieces into typed arrays, which the garbage collector need not
 * walk.
 */
export function numbersFrame(element: string, most: number, done: (numbers: Float64Array) => void): Frame {
  const pieces: Float64Array[] = [];
  let [unread, remaining] = ['', most];
  const read = (text: string): void => {
    const numbers = readNumbers(text, element, remaining);
    remaining -= numbers.length;
    if (numbers.length > 0) pieces.push(new Float64Array(numbers));
  };
  return {
    text(piece) {
      const end = unread.length + piece.length < SHORT_TEXT ? -1 : lastBreakIn(piece);
      if (end >= 0) read(unread + piece.slice(0, end));
      unread = end >= 0 ? piece.slice(end) : unread + piece;
      if (unread.length > MAX_VALUE)
        throw new LostError('locationInvalid', `<${element}> has over ${MAX_VALUE} characters without a space`);
    },
    close() {
      read(unread);
      done(joined(pieces));
    },
  };
}

/** Where the text can be cut: at white space, or at a comma that cannot be a decimal comma. -1 if nowhere. */
function lastBreakIn(text: string): number {
  let comma = -1;
  for (let at = text.length - 1; at >= 0; at--) {
    const code = text.charCodeAt(at);
    if (code === COMMA) comma = at;
    else if (separates(code)) return at;
    else if (code === DOT && comma >= 0) return comma;
  }
  return -1;
}

export function joined(pieces: readonly Float64Array[]): Float64Array {
  if (pieces.length === 1) return pieces[0];
  const all = new Float64Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    all.set(piece, at);
    at += piece.length;
  }
  return all;
}

function separates(code: number): boolean {
  return code === SPACE || code === COMMA || code === LINE_FEED || code === RETURN || code === TAB;
}

function parse(word: string, element: string): number {
  const value = DECIMAL.test(word) ? Number(word) : Number.NaN;
  if (!Number.isFinite(value))
    throw new LostError('locationInvalid', `<${element}> holds something that is not a number`);
  return value;
}
