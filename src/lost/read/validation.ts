/** Reads <locationValidation> (RFC 5222 §8.4.2). */
import { detach } from '../../runtime/strings.js';
import type { QualifiedName } from '../messages.js';
import { LOST } from '../namespaces.js';
import { resolvePrefix } from '../xml/scope.js';
import { type Element, type Frame, textFrame } from '../xml/stream.js';
import { collapse } from '../xml/text.js';
import { type Extended, keepForeign } from './extension.js';
import { reportContent } from './report.js';

const LISTS = ['valid', 'invalid', 'unchecked'] as const;
const QUALIFIED_NAME = /^(?:([a-z_][\w.-]*):)?([a-z_][\w.-]*)$/i;
/** Each name is an element of the address, so real lists have a few dozen. */
const MAX_NAMES = 256;

export type ValidationDraft = { [list in (typeof LISTS)[number]]?: QualifiedName[] } & Extended;

/** Adds to `validation`, so that nothing is lost if the element or one of its lists is repeated. */
export function validationFrame(validation: ValidationDraft): Frame {
  return {
    open(element) {
      const list = LISTS.find((name) => name === element.name && element.namespace === LOST);
      if (!list) return keepForeign(element, validation);
      return textFrame((text) => {
        validation[list] = [...(validation[list] ?? []), ...namesOf(text, element)].slice(0, MAX_NAMES);
      });
    },
  };
}

function namesOf(text: string, element: Element): QualifiedName[] {
  if (text.includes(',')) reportContent(element, text, 'separated by spaces', '8.4.2');
  return collapse(text.replaceAll(',', ' '))
    .split(' ', MAX_NAMES)
    .flatMap((word) => {
      const [, prefix, name] = QUALIFIED_NAME.exec(word) ?? [];
      // A prefix that is not bound would make the answer invalid, so the name goes on bare.
      const namespace = (prefix && resolvePrefix(element.scope, prefix)) || '';
      if (word && (!name || (prefix && !namespace))) reportContent(element, word, 'a qualified name', '8.4.2');
      if (!name) return [];
      element.document.keep(namespace.length);
      return [{ prefix: namespace && detach(prefix), namespace: detach(namespace), name: detach(name) }];
    });
}
