/** Tells the document's listener of a value that had to be mended. Without a listener, no text is made. */
import type { Element } from '../xml/stream.js';
import { collapse, quote } from '../xml/text.js';

/** Reports the attribute unless it was written as `used`, the value that the reader goes on with. */
export function reportAttribute(element: Element, name: string, used: string | undefined, section: string): void {
  const { mended } = element.document;
  if (!mended) return;
  const written = element.attributes[name];
  if (used && written !== undefined && collapse(written) === used) return;
  mended({ problem: `<${element.name}> has no valid ${name}`, found: written && quote(written), section });
}

/** Reports text of the element that is left out, since it is not what `expected` names. */
export function reportContent(element: Element, text: string, expected: string, section: string): void {
  element.document.mended?.({
    problem: `<${element.name}> holds text that is not ${expected}`,
    found: quote(collapse(text)),
    section,
  });
}

/** For a shape that is not as RFC 5491 has it. */
export function reportGeometry(element: Element, problem: string, found?: string): void {
  element.document.mended?.({ problem, found: found && quote(found), section: '12.2' });
}
