/**
 * JSON text, parsed one feature at a time. Parsed whole, a file takes three times its size in arrays of two
 * numbers, and most of the time goes to the garbage collector.
 */

import { isObject } from '../../../input/objects.js';
import { InputError } from '../../../input/problems.js';
import { lineAt } from '../../../input/text-file.js';
import type { FeatureAccess } from '../geojson/features.js';

/** Where an object's text lies. */
type Span = { readonly from: number; readonly to: number };

/** What may stand between features that are in no list: new lines, or RFC 8142's record separator. */
const RECORD_SEPARATOR = '\x1e';

export function looksLikeJson(text: string): boolean {
  return ['{', '[', RECORD_SEPARATOR].includes(text.trimStart()[0]);
}

/** Takes one document, a list of features, or one feature on each line. The last two become a FeatureCollection. */
export function scanJson(text: string): FeatureAccess & { readonly document: unknown } {
  const document = skeletonOf(text);
  const spanOf = (item: unknown) => (item === document ? { from: 0, to: text.length } : (item as Span));
  return {
    document,
    open: (item) => (isObject(item) && item !== document ? parse(text, item as Span) : item),
    repeatedKeys: (item) => (isObject(item) ? repeatedKeysIn(text, spanOf(item)) : []),
  };
}

function skeletonOf(text: string): unknown {
  const { outer, listed } = objectsIn(text);
  const rest = textAround(text, outer).join('');
  if ((outer.length > 1 || rest.includes(RECORD_SEPARATOR)) && rest.replaceAll(RECORD_SEPARATOR, '').trim() === '') {
    return { type: 'FeatureCollection', features: outer };
  }
  if (rest.trimStart().startsWith('[')) return { type: 'FeatureCollection', features: parseSkeleton(text, outer) };
  return parseSkeleton(text, listed);
}

/** The outermost objects, and those in their lists. */
function objectsIn(text: string): { outer: Span[]; listed: Span[] } {
  const outer: Span[] = [];
  const listed: Span[] = [];
  const starts: number[] = [];
  const marks = /["{}]/g;
  let lastQuote = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    if (mark[0] === '"') {
      marks.lastIndex = endOfString(text, mark.index);
      if (starts.length === 1) lastQuote = marks.lastIndex;
    } else if (mark[0] === '{') starts.push(mark.index);
    else {
      const span = { from: starts.pop() ?? mark.index, to: marks.lastIndex };
      if (starts.length === 0) outer.push(span);
      else if (starts.length === 1 && !isValueOfKey(text, lastQuote, span.from)) listed.push(span);
    }
  }
  return { outer, listed };
}

/** The text is valid JSON. Values are compared as they are written, and a list or object only by its start. */
function repeatedKeysIn(text: string, { from, to }: Span): string[] {
  const part = text.slice(from, to);
  const repeated = new Set<string>();
  const objects: Map<string, string>[] = [];
  const marks = /["{}]/g;
  const afterKey = /\s*:\s*("|[^,}]{0,80})/y;
  for (let mark = marks.exec(part); mark; mark = marks.exec(part)) {
    if (mark[0] === '{') objects.push(new Map());
    else if (mark[0] === '}') objects.pop();
    else {
      marks.lastIndex = afterKey.lastIndex = endOfString(part, mark.index);
      const start = afterKey.exec(part)?.[1];
      if (start === undefined) continue;
      const key = part.slice(mark.index, marks.lastIndex);
      const at = afterKey.lastIndex;
      const value = start === '"' ? part.slice(at - 1, endOfString(part, at - 1)) : start.trim();
      if ((objects.at(-1)?.get(key) ?? value) !== value) repeated.add(JSON.parse(key));
      objects.at(-1)?.set(key, value);
    }
  }
  return [...repeated];
}

function isValueOfKey(text: string, endOfKey: number, start: number): boolean {
  const colon = /\s*:\s*/y;
  colon.lastIndex = endOfKey;
  return colon.test(text) && colon.lastIndex === start;
}

function endOfString(text: string, start: number): number {
  for (let i = start + 1; i < text.length; i++) {
    if (text[i] === '\\') i++;
    else if (text[i] === '"') return i + 1;
  }
  return text.length;
}

function textAround(text: string, spans: readonly Span[]): string[] {
  return [...spans, { from: text.length }].map(({ from }, i) => text.slice(spans[i - 1]?.to ?? 0, from));
}

/** Parses the document with each of these objects replaced by its span, so that they can be parsed later. */
function parseSkeleton(text: string, spans: readonly Span[]): unknown {
  const pieces = textAround(text, spans).map((piece, i) => piece + (JSON.stringify(spans[i]) ?? ''));
  try {
    return JSON.parse(pieces.join(''));
  } catch (error) {
    // Parsing the original text gives the error its true line and column.
    parse(text, { from: 0, to: text.length });
    throw error;
  }
}

function parse(text: string, { from, to }: Span): unknown {
  try {
    return JSON.parse(text.slice(from, to));
  } catch (error) {
    const { message } = error as SyntaxError;
    const offset = /(?: in JSON)? at position (\d+).*/s.exec(message);
    const cause = message.slice(0, offset?.index).replace(/\s+/g, ' ');
    if (offset) throw new InputError(`is not GeoJSON: ${cause} at ${placeIn(text, from + Number(offset[1]))}`);
    throw new InputError(`is not GeoJSON: ${cause}${from > 0 ? `, in the feature at ${placeIn(text, from)}` : ''}`);
  }
}

/** With the column, since many tools write a whole file on one line. */
function placeIn(text: string, offset: number): string {
  return `line ${lineAt(text, offset)}, column ${offset - text.lastIndexOf('\n', offset - 1)}`;
}
