/** What queries and answers share. Nothing is indented: white space inside <warnings> hangs Kamailio. */
import type { Extension, Via } from '../messages.js';
import { escapeXml } from '../xml/text.js';

export function element(name: string, attributes: string, content: string): string {
  return content === '' ? `<${name}${attributes}/>` : `<${name}${attributes}>${content}</${name}>`;
}

export function attribute(name: string, value: string): string {
  return ` ${name}="${escapeXml(value)}"`;
}

export function textElement(name: string, text: string | undefined): string {
  return text === undefined ? '' : `<${name}>${escapeXml(text)}</${name}>`;
}

export function each<T>(items: readonly T[] | undefined, write: (item: T) => string): string {
  let xml = '';
  if (items) for (const item of items) xml += write(item);
  return xml;
}

export function writeExtensions(extensions: readonly Extension[] | undefined): string {
  return extensions ? each(extensions, ({ xml }) => xml) : '';
}

export function writePath(path: readonly Via[]): string {
  return path.length === 0 ? '' : `<path>${each(path, writeVia)}</path>`;
}

function writeVia({ source, extensions }: Via): string {
  if (!extensions) return `<via source="${escapeXml(source)}"/>`;
  return element('via', attribute('source', source), writeExtensions(extensions));
}
