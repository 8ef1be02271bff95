/** The columns that `query --batch` adds to a sheet. */
import type { Answer, Exceptions } from '../../../lost/messages.js';

const ROUTE = ['outcome', 'uri', 'otherUris', 'displayName', 'serviceNumber', 'target', 'source', 'sourceId'] as const;
const VALIDATION = ['valid', 'invalid', 'unchecked'] as const;
const REMARKS = ['askedBy', 'warnings', 'message'] as const;

export type ResultColumn = (typeof ROUTE | typeof VALIDATION | typeof REMARKS)[number];
export type RowResult = { readonly outcome: string } & { readonly [Column in ResultColumn]?: string };

export function resultColumns(validate: boolean): ResultColumn[] {
  return [...ROUTE, ...(validate ? VALIDATION : []), ...REMARKS];
}

/** A sheet may have the `uri` that its author expects, or be the output of an earlier run. Both columns are kept. */
export function withoutClashes(names: readonly string[], added: readonly string[]): string[] {
  const isIn = (list: readonly string[], name: string) =>
    list.some((other) => other.toLowerCase() === name.toLowerCase());
  const free = (name: string): string => (isIn(names, name) ? free(`input_${name}`) : name);
  return names.map((name) => (isIn(added, name) ? free(name) : name));
}

export function resultOfAnswer(answer: Answer): RowResult {
  if (answer.type === 'errors') {
    return { outcome: answer.exceptions[0].kind, source: answer.source, message: messagesIn([answer]) };
  }
  if (answer.type === 'redirect') {
    return { outcome: 'redirect', target: answer.target, source: answer.source, message: answer.message?.text };
  }
  if (answer.type !== 'findServiceResponse') return { outcome: 'noAnswer', message: `got a ${answer.type}` };
  const { mappings, validation, warnings } = answer;
  const [uri, ...others] = mappings.flatMap(({ uris }) => uris);
  const [{ displayNames, serviceNumber, source, sourceId }] = mappings;
  return {
    ...{ outcome: 'ok', uri, otherUris: others.join(' '), displayName: displayNames[0]?.text },
    ...{ serviceNumber, source, sourceId },
    ...Object.fromEntries(VALIDATION.map((list) => [list, validation?.[list]?.map(({ name }) => name).join(' ')])),
    warnings: warnings.flatMap(({ exceptions }) => exceptions.map(({ kind }) => kind)).join(' '),
    message: messagesIn(warnings),
  };
}

function messagesIn(lists: readonly Exceptions[]): string {
  return lists.flatMap(({ exceptions }) => exceptions.flatMap(({ message }) => message?.text ?? [])).join('; ');
}
