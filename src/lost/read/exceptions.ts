/** Reads errors and warnings, which RFC 5222's schema calls exceptions (§13). */
import { detach } from '../../runtime/strings.js';
import { EXCEPTION_KINDS, type Exception, type ExceptionKind, type Exceptions, type Text } from '../messages.js';
import { isServerName } from '../names.js';
import { LOST } from '../namespaces.js';
import type { Element, Frame } from '../xml/stream.js';
import { collapse, languageOf, quote } from '../xml/text.js';
import { type Extended, isForeign, keepForeign } from './extension.js';
import { reportAttribute } from './report.js';

/** Of an invented kind, which goes into the log. */
const MAX_NAME = 60;

const KINDS = new Map<string, ExceptionKind>([
  ...EXCEPTION_KINDS.map((kind) => [kind.toLowerCase(), kind] as const),
  // What RFC 5222 §12.1 calls it.
  ['locationprofileerror', 'locationProfileUnrecognized'],
]);

/** The element's `source`, if the schema allows it. `section` is where the RFC demands it, if it does. */
export function sourceOf(element: Element, section?: string): string | undefined {
  const written = collapse(element.attributes.source ?? '').replace(/\.$/, '');
  const source = isServerName(written) ? detach(written) : undefined;
  if (section) reportAttribute(element, 'source', source, section);
  return source;
}

/** `words` with the element's language, or undefined if they are empty. `section` is where the RFC demands that. */
export function textOf(element: Element, words: string | undefined, section: string): Text | undefined {
  const text = collapse(words ?? '');
  if (!text) return undefined;
  const lang = languageOf(element.attributes['xml:lang']);
  reportAttribute(element, 'xml:lang', lang, section);
  return { text: detach(text), lang: lang ?? 'en' };
}

/** Reads <errors> or <warnings>. An invented kind becomes `serverError`, with its name in the message. */
export function exceptionsFrame(container: Element, server: string, done: (exceptions: Exceptions) => void): Frame {
  const exceptions: Exception[] = [];
  const outer: Extended = {};
  const section = container.name === 'errors' ? '13.1' : '13.2';
  const report = (problem: string, { tag }: Element): void =>
    container.document.mended?.({ problem: `<${container.name}> ${problem}`, found: quote(tag), section });
  let source = sourceOf(container, section);
  return {
    open(element) {
      if (isForeign(element)) return keepForeign(element, outer);
      source ??= sourceOf(element);
      const known = KINDS.get(element.name.toLowerCase());
      const kind = known ?? 'serverError';
      if (known !== element.name || element.namespace !== LOST) report('names a kind that the schema lacks', element);
      if (exceptions.some((exception) => exception.kind === kind)) {
        if (known) report('names a kind twice', element);
        return undefined;
      }
      const inner: Extended = {};
      let content = '';
      return {
        open: (child) => keepForeign(child, inner),
        text(text) {
          content += text;
        },
        close() {
          if (content.trim()) report('has a message as text, not as an attribute', element);
          const words = element.attributes.message ?? content;
          exceptions.push({
            kind,
            message: textOf(element, known ? words : `${quote(element.name)} ${words}`, section),
            ...(!known && { invented: detach(element.name.slice(0, MAX_NAME)) }),
            ...inner,
          });
        },
      };
    },
    close: () => done({ source: source ?? server, exceptions, ...outer }),
  };
}
