/** A streaming XML reader over saxes. It resolves namespaces, enforces limits, and hands each element to a Frame. */
import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { LostError } from '../errors.js';
import type { MendListener } from '../mends.js';
import { Decoder } from './decoder.js';
import { bind, isDeclaration, OUTERMOST, resolvePrefix, type Scope } from './scope.js';
import { quote } from './text.js';

/** LoST's own elements go 9 deep. */
const MAX_DEPTH = 32;
/** Room for a state's border with an element for each point. */
const MAX_ELEMENTS = 500_000;
/** A start tag is taken up in one piece, and so are a name and a value. These keep each to a few milliseconds. */
const MAX_ATTRIBUTES = 4096;
const MAX_NAME = 1024;
export const MAX_VALUE = 262_144;
/**
 * Limits on the characters kept for extensions: a free allowance, a multiple of the text read so far, and a ceiling.
 * Extensions repeat the bindings in scope, so a small message could otherwise be passed on as a huge one.
 */
const KEPT_FREELY = 16_384;
const MAX_KEPT_GROWTH = 3;
const MAX_KEPT = 4_000_000;
const MAX_IDLE_PARSERS = 16;
/** A parser keeps its last chunk alive, so it is not reused after a longer message. */
const MAX_REUSED_LENGTH = 65_536;
/** Text of this length is handed over before its element ends. */
const LONG_TEXT = 4096;
/** The states S_TEXT and S_CDATA of saxes 6. */
const IN_TEXT = 13;
const IN_CDATA = 20;

export interface Element {
  readonly namespace: string;
  readonly name: string;
  /** The name as written, with its prefix. */
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  /** Those of its attributes that declare no namespace. */
  readonly attributeNames: readonly string[];
  readonly scope: Scope;
  readonly document: {
    positions: number;
    readonly offset: number;
    /** Hears what the frames mend or drop. Usually there is none. */
    readonly mended?: MendListener;
    keep(characters: number): void;
  };
}

/** Reads the content of one element. */
export interface Frame {
  /** Whether the element is a boundary, which does not count toward `maxOtherLength`. */
  readonly isBoundary?: boolean;
  /** The frame for a child, or undefined to skip it. */
  open?(element: Element): Frame | undefined;
  /** Takes the element's text, in any number of pieces. */
  text?(text: string): void;
  close?(): void;
  /** Takes any error but `badRequest` from this frame and those inside it. The rest of the element is skipped. */
  recover?(error: LostError): void;
}

const SKIP: Frame = {};
const NO_NAMES: readonly string[] = [];

/** A frame that hands over the element's text. */
export function textFrame(done: (text: string) => void): Frame {
  return new TextFrame(done);
}

class TextFrame implements Frame {
  readonly #done: (text: string) => void;
  #all = '';

  constructor(done: (text: string) => void) {
    this.#done = done;
  }

  text(text: string): void {
    this.#all += text;
    if (this.#all.length > MAX_VALUE) throw tooLong(`the text ${quote(this.#all)}`, MAX_VALUE);
  }

  close(): void {
    this.#done(this.#all);
  }
}

function tooLong(what: string, limit: number): LostError {
  return new LostError('badRequest', `${what} is over ${limit} characters long`);
}

/** Namespaces are resolved by Document, at a fraction of what saxes would spend on them. */
class Parser extends SaxesParser {
  document: Document | undefined;

  constructor() {
    super({ xmlns: false, defaultXMLVersion: '1.0', forceXMLVersion: true });
    this.on('attribute', ({ name, value }) => this.document?.attribute(name, value));
    this.on('opentag', (tag) => this.document?.open(tag as SaxesTagPlain));
    this.on('closetag', () => this.document?.close());
    this.on('text', (text) => this.document?.text(text));
    this.on('cdata', (text) => this.document?.text(text));
    this.on('doctype', () => this.fail('a DOCTYPE is not allowed'));
  }

  /**
   * saxes holds text back until the next tag, so a long <posList> would be parsed in one piece while other queries
   * wait. This takes the text so far from two private fields. That is why package.json pins the version of saxes, and
   * test/lost/stream.test.ts checks that it still works.
   */
  handOverText(): void {
    const saxes = this as unknown as { state: number; text: string };
    const { state, text } = saxes;
    if ((state !== IN_TEXT && state !== IN_CDATA) || text.length < LONG_TEXT) return;
    saxes.text = '';
    this.document?.text(text);
  }

  override makeError(message: string): Error {
    const cause = message.replace(/\.$/, '').slice(0, 100);
    return new LostError('badRequest', `bad XML at line ${this.line}, column ${this.column}: ${cause}`);
  }
}

/**
 * The state of one message while it is read: the open frames, their namespace scopes, and the counts for the limits.
 */
class Document {
  /** How many positions the message's rings have had so far. */
  positions = 0;
  readonly mended: MendListener | undefined;
  readonly #frames: Frame[];
  readonly #parser: SaxesParser;
  readonly #maxElements: number;
  readonly #scopes: Scope[] = [OUTERMOST];
  /** These two gather the start tag that is being read. Walking its attributes afterwards would cost far more. */
  #scope = OUTERMOST;
  #attributeNames: string[] | undefined;
  #depth = 0;
  #elements = 0;
  #kept = 0;
  /** The boundary that is being read, and the length of those before it. */
  #boundary: { readonly depth: number; readonly start: number } | undefined;
  #boundariesLength = 0;

  constructor(root: Frame, parser: SaxesParser, maxElements: number, mended: MendListener | undefined) {
    this.mended = mended;
    this.#frames = [root];
    this.#parser = parser;
    this.#maxElements = maxElements;
  }

  /** In the decoded text, just past the tag that was read last. */
  get offset(): number {
    return this.#parser.position;
  }

  /** How many of the first `length` characters lie outside of boundaries. */
  otherLength(length: number): number {
    return (this.#boundary?.start ?? length) - this.#boundariesLength;
  }

  attribute(name: string, value: string): void {
    if (name.length > MAX_NAME) throw tooLong(`the name ${quote(name)}`, MAX_NAME);
    if (value.length > MAX_VALUE) throw tooLong(`the value of ${quote(name)}`, MAX_VALUE);
    if (this.#attributeNames?.length === MAX_ATTRIBUTES)
      throw new LostError('badRequest', `an element has more than ${MAX_ATTRIBUTES} attributes`);
    if (isDeclaration(name)) {
      if (name.length > 5) checkName(name, 5);
      this.#scope = bind(this.#scope, name.slice(6), value);
    } else if (this.#attributeNames) this.#attributeNames.push(name);
    else this.#attributeNames = [name];
  }

  open({ name: tag, attributes }: SaxesTagPlain): void {
    if (this.#depth >= MAX_DEPTH) throw new LostError('badRequest', `elements are nested more than ${MAX_DEPTH} deep`);
    if (++this.#elements > this.#maxElements)
      throw new LostError('badRequest', `more than ${this.#maxElements} elements`);
    if (tag.length > MAX_NAME) throw tooLong(`the name ${quote(tag)}`, MAX_NAME);
    const scope = this.#scope;
    const attributeNames = this.#attributeNames ?? NO_NAMES;
    this.#attributeNames = undefined;
    if (attributeNames.some(needsPrefixCheck)) checkPrefixed(attributeNames.filter(needsPrefixCheck), scope);
    const colon = tag.indexOf(':');
    const namespace = namespaceOf(tag, colon, scope);
    const parent = this.#frames[this.#depth++];
    this.#scopes[this.#depth] = scope;
    this.#frames[this.#depth] = SKIP;
    try {
      const element = {
        namespace,
        name: colon < 0 ? tag : tag.slice(colon + 1),
        tag,
        attributes,
        attributeNames,
        scope,
        document: this,
      };
      const frame = parent.open?.(element) ?? SKIP;
      this.#frames[this.#depth] = frame;
      if (frame.isBoundary) this.#boundary = { depth: this.#depth, start: this.offset };
    } catch (error) {
      this.#recover(error);
    }
  }

  text(text: string): void {
    try {
      this.#frames[this.#depth].text?.(text);
    } catch (error) {
      this.#recover(error);
    }
  }

  close(): void {
    try {
      this.#frames[this.#depth].close?.();
    } catch (error) {
      this.#recover(error);
    }
    if (this.#boundary?.depth === this.#depth) {
      this.#boundariesLength += this.offset - this.#boundary.start;
      this.#boundary = undefined;
    }
    this.#scope = this.#scopes[--this.#depth];
  }

  /** Counts characters that a frame keeps to pass on, and throws past the limit. */
  keep(characters: number): void {
    this.#kept += characters;
    const limit = Math.min(MAX_KEPT, KEPT_FREELY + MAX_KEPT_GROWTH * this.#parser.position);
    if (this.#kept > limit)
      throw new LostError('badRequest', 'the extensions take too much room with their namespaces');
  }

  #recover(error: unknown): void {
    if (!(error instanceof LostError) || error.kind === 'badRequest') throw error;
    for (let depth = this.#depth; depth > 0; depth--) {
      const frame = this.#frames[depth];
      this.#frames[depth] = SKIP;
      if (!frame.recover) continue;
      frame.recover(error);
      return;
    }
    throw error;
  }
}

/** The usual `xml:lang` needs none: its prefix is always bound, and no other prefix can mean the same. */
function needsPrefixCheck(name: string): boolean {
  return name.includes(':') && name !== 'xml:lang';
}

function checkPrefixed(names: readonly string[], scope: Scope): void {
  const seen = new Map<string, Set<string>>();
  for (const name of names) {
    const colon = name.indexOf(':');
    const [namespace, local] = [namespaceOf(name, colon, scope), name.slice(colon + 1)];
    const locals = seen.get(namespace);
    if (locals?.has(local)) throw new LostError('badRequest', 'an attribute appears twice, under two prefixes');
    if (locals) locals.add(local);
    else seen.set(namespace, new Set([local]));
  }
}

function namespaceOf(name: string, colon: number, scope: Scope): string {
  if (colon >= 0) checkName(name, colon);
  const namespace = resolvePrefix(scope, colon < 0 ? '' : name.slice(0, colon));
  if (namespace === undefined) throw new LostError('badRequest', `the prefix of ${quote(name)} is not declared`);
  return namespace;
}

function checkName(name: string, colon: number): void {
  const first = name.charCodeAt(colon + 1);
  // What may be in a name but not start one: digits, hyphen, dot, middle dot, combining marks and ties.
  const starts =
    first > 0x3a && first !== 0xb7 && !(first >= 0x300 && first < 0x370) && first !== 0x203f && first !== 0x2040;
  if (colon === 0 || !starts || name.includes(':', colon + 1)) {
    throw new LostError('badRequest', `${quote(name)} is not a qualified name`);
  }
}

const idleParsers: Parser[] = [];

export interface StreamOptions {
  readonly maxElements?: number;
  /** The most characters outside of boundaries. */
  readonly maxOtherLength?: number;
  /** That of the message's Content-Type. */
  readonly charset?: string;
  readonly mended?: MendListener;
}

/** Feeds bytes to a frame. After a throw it is of no further use. */
export class XmlStream {
  readonly #decoder: Decoder;
  readonly #parser = idleParsers.pop() ?? new Parser();
  readonly #maxOtherLength: number;
  #length = 0;

  constructor(
    root: Frame,
    { maxElements = MAX_ELEMENTS, maxOtherLength = Infinity, charset, mended }: StreamOptions = {},
  ) {
    this.#maxOtherLength = maxOtherLength;
    this.#decoder = new Decoder(charset);
    this.#parser.document = new Document(root, this.#parser, maxElements, mended);
  }

  /** A string is the whole document, and is decoded already, whatever encoding it declares. */
  write(chunk: Uint8Array | string): void {
    this.#feed(typeof chunk === 'string' ? chunk.toWellFormed().trimStart() : this.#decoder.write(chunk));
  }

  /** A message that is all in its `last` chunk is decoded more cheaply than one that is written first. */
  end(last?: Uint8Array): void {
    this.#feed(this.#decoder.end(last));
    if (this.#length === 0) throw new LostError('badRequest', 'the body is empty');
    this.#parser.close();
    this.#parser.document = undefined;
    if (this.#length <= MAX_REUSED_LENGTH && idleParsers.length < MAX_IDLE_PARSERS) idleParsers.push(this.#parser);
  }

  #feed(text: string): void {
    if (text === '') return;
    if (this.#length === 0 && text[0] !== '<') throw new LostError('badRequest', 'the body is not XML');
    this.#length += text.length;
    this.#parser.write(text).handOverText();
    if ((this.#parser.document?.otherLength(this.#length) ?? 0) > this.#maxOtherLength)
      throw tooLong('the message, apart from its boundaries,', this.#maxOtherLength);
  }
}
