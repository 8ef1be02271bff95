/** The configuration's keys as tables of Markdown: one for the plain keys, and one for each section. */
import { entrySchema } from '../../config/schema.js';
import type { Form } from './form.js';

type Key = readonly [path: string, form: Form];

const HEAD = ['| Key | Value | Default | Meaning | Taken up by |', '|---|---|---|---|---|'];

export function tablesOf(root: Form, reloadable: readonly string[]): string {
  const row = ([path, form]: Key): string => {
    const reloads = reloadable.some((key) => path.startsWith(key) && /^(?:$|[.[])/.test(path.slice(key.length)));
    const cells = [kindOf(form), defaultOf(form), form.description ?? ''].map(escaped);
    return `| \`${path}\` | ${cells.join(' | ')} | ${reloads ? 'reload' : 'restart'} |`;
  };
  const table = (keys: Key[]): string => [...HEAD, ...keys.map(row)].join('\n');
  const top = childrenOf(['', root]);
  const isSection = ([, form]: Key): boolean => form.kind === 'object';
  const sections = top
    .filter(isSection)
    .flatMap((key) => [`### ${key[0]}`, key[1].description ?? [], table(childrenOf(key).flatMap(rowsOf))].flat());
  return [table(top.filter((key) => !isSection(key)).flatMap(rowsOf)), ...sections].join('\n\n');
}

function rowsOf(key: Key): Key[] {
  return [key, ...childrenOf(key).flatMap(rowsOf)];
}

function childrenOf([path, form]: Key): Key[] {
  if (form.kind === 'list') return childrenOf([`${path}[]`, form.item]);
  if (form.kind === 'record') return childrenOf([`${path}.NAME`, form.item]);
  if (form.kind !== 'object' || isRecord(form)) return [];
  return Object.entries(form.keys).map(([key, value]) => [path ? `${path}.${key}` : key, value]);
}

/** Whether it is a coverage entry, whose keys have a page of their own. */
function isRecord(form: Form): boolean {
  return form.kind === 'object' && form.shape === entrySchema.shape;
}

function kindOf(form: Form): string {
  if (form.kind === 'list') return `a list (each ${kindOf(form.item)})`;
  if (form.kind === 'record') return `names, each with ${kindOf(form.item)}`;
  if (form.kind === 'object' && form.orElse) return `${kindOf(form.orElse)} or the keys below`;
  if (form.kind === 'object') return isRecord(form) ? 'a [record or file](coverage.md)' : 'the keys below';
  if (form.kind === 'civic') return 'a civic address';
  // The examples in a message are for someone who has no manual at hand.
  return (form.what ?? 'a text').replace(/,? such as .*/, '');
}

function defaultOf(form: Form): string {
  if (form.required) return 'required';
  const values = [form.default ?? []].flat().filter((value) => typeof value !== 'object');
  return values.map((value) => `\`${value}\``).join(', ');
}

/** Outside code, a bar would end the cell and an angle bracket start HTML. */
function escaped(text: string): string {
  return text.replace(/`[^`]*`|<[^>]*>/g, (part) => (part[0] === '<' ? `\`${part}\`` : part)).replaceAll('|', '\\|');
}
