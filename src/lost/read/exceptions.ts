/** Reads errors and warnings, which RFC 5222's schema calls exceptions (§13). */
import { detach } from '../../runtime/strings.js';
import { EXCEPTION_KINDS, type Exception, type ExceptionKind, type Exceptions, type Text } from '../messages.js';
import { isServerName } from '../names.js';
import type { Element, Frame } from '../xml/stream.js';
import { collapse, languageOf, quote } from '../xml/text.js';
import { type Extended, isForeign, keepForeign } from './extension.js';

/** Of an invented kind, which goes into the log. */
const MAX_NAME = 60;

const KINDS = new Map<string, ExceptionKind>([
  ...EXCEPTION_KINDS.map((kind) => [kind.toLowerCase(), kind] as const),
  // What RFC 5222 §12.1 calls it.
  ['locationprofileerror', 'locationProfileUnrecognized'],
]);

/** The element's `source`, if the schema allows it. */
export function sourceOf(element: Element): string | undefined {
  const source = collapse(element.attributes.source ?? '').replace(/\.$/, '');
  return isServerName(source) ? detach(source) : undefined;
}

/** `words` with the element's language, or undefined if they are empty. */
export function textOf(element: Element, words: string | undefined): Text | undefined {
  const text = collapse(words ?? '');
  return text ? { text: detach(text), lang: languageOf(element.attributes['xml:lang']) ?? 'en' } : undefined;
}

/** Reads <errors> or <warnings>. An invented kind becomes `serverError`, with its name in the message. */
export function exceptionsFrame(container: Element, server: string, done: (exceptions: Exceptions) => void): Frame {
  const exceptions: Exception[] = [];
  const outer: Extended = {};
  let source = sourceOf(container);
  return {
    open(element) {
      if (isForeign(element)) return keepForeign(element, outer);
      source ??= sourceOf(element);
      const known = KINDS.get(element.name.toLowerCase());
      const kind = known ?? 'serverError';
      if (exceptions.some((exception) => exception.kind === kind)) return undefined;
      const inner: Extended = {};
      let content = '';
      return {
        open: (child) => keepForeign(child, inner),
        text(text) {
          content += text;
        },
        close() {
          const words = element.attributes.message ?? content;
          exceptions.push({
            kind,
            message: textOf(element, known ? words : `${quote(element.name)} ${words}`),
            ...(!known && { invented: detach(element.name.slice(0, MAX_NAME)) }),
            ...inner,
          });
        },
      };
    },
    close: () => done({ source: source ?? server, exceptions, ...outer }),
  };
}
