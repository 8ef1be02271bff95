/**
 * GeoJSON text, parsed one feature at a time. Parsed whole, a file takes three times its size in arrays of two
 * numbers, and most of the time goes to the garbage collector.
 */

import { isObject } from '../../../input/objects.js';
import { InputError } from '../../../input/problems.js';
import { lineAt } from '../../../input/text-file.js';
import type { CoverageRecord } from '../../records/record.js';
import type { Source } from '../source.js';
import { readGeoJson } from './features.js';

/** Where an object's text lies. */
type Span = { readonly from: number; readonly to: number };

/** What may stand between features that are in no list: new lines, or RFC 8142's record separator. */
const RECORD_SEPARATOR = '\x1e';

export function looksLikeJson(text: string): boolean {
  return ['{', '[', RECORD_SEPARATOR].includes(text.trimStart()[0]);
}

/** Takes a FeatureCollection, a Feature, a list of features, or one on each line. */
export function readJsonText(text: string, source: Source): Iterable<CoverageRecord> {
  const { outer, listed } = objectsIn(text);
  const open = (item: unknown) => (isObject(item) ? parse(text, item as Span) : item);
  const read = (features: unknown) => readGeoJson({ type: 'FeatureCollection', features }, source, open);
  const rest = textAround(text, outer).join('');
  if ((outer.length > 1 || rest.includes(RECORD_SEPARATOR)) && rest.replaceAll(RECORD_SEPARATOR, '').trim() === '') {
    return read(outer);
  }
  if (rest.trimStart().startsWith('[')) return read(parseSkeleton(text, outer));
  const document = parseSkeleton(text, listed);
  return readGeoJson(document, source, (item) => (item === document ? item : open(item)));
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
