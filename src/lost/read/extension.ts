/** Keeps elements that LoST does not define, so that they can be passed on. */
import { detach } from '../../runtime/strings.js';
import type { Extension } from '../messages.js';
import { LOST } from '../namespaces.js';
import { declarations, isDeclaration } from '../xml/scope.js';
import type { Element, Frame } from '../xml/stream.js';
import { collapse, escapeXml } from '../xml/text.js';

export interface Extended {
  extensions?: Extension[];
}

/** Writes an unknown element out again as it streams by. */
export function extensionFrame(element: Element, done: (extension: Extension, hasChildren: boolean) => void): Frame {
  const own = Object.entries(element.attributes).filter(([name]) => !isDeclaration(name));
  let xml = '';
  let text = '';
  let hasChildren = false;
  const add = (piece: string): void => {
    element.document.keep(piece.length);
    xml += piece;
  };
  const open = (child: Element): Frame => {
    hasChildren = true;
    add(`<${child.tag}${attributesOf(Object.entries(child.attributes))}>`);
    return { open, text: (piece) => add(escapeXml(piece)), close: () => add(`</${child.tag}>`) };
  };
  add(`<${element.tag}${declarations(element.scope)}${attributesOf(own)}>`);
  return {
    open,
    text(piece) {
      text += piece;
      add(escapeXml(piece));
    },
    close() {
      add(`</${element.tag}>`);
      const attributes = Object.fromEntries(own.map(([name, value = '']) => [name, detach(value)]));
      const [namespace, name] = [detach(element.namespace), detach(element.name)];
      done({ namespace, name, attributes, text: detach(collapse(text)), xml: detach(xml) }, hasChildren);
    },
  };
}

function attributesOf(attributes: readonly [string, string | undefined][]): string {
  return attributes.map(([name, value = '']) => ` ${name}="${escapeXml(value)}"`).join('');
}

/** Adds any element to the owner's extensions. */
export function keepAny(element: Element, owner: Extended): Frame {
  return extensionFrame(element, (extension) => {
    owner.extensions ??= [];
    owner.extensions.push(extension);
  });
}

/** Adds the element to the owner's extensions if the schema allows it there. */
export function keepForeign(element: Element, owner: Extended): Frame | undefined {
  return isForeign(element) ? keepAny(element, owner) : undefined;
}

export function isForeign(element: Element): boolean {
  return element.namespace !== LOST && element.namespace !== '';
}
