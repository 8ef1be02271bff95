/** Checks an answer against the true coverage. */

import type { CoverageRecord } from '../../coverage/records/record.js';
import { beats } from '../../coverage/table/ranking.js';
import type { CoverageTable } from '../../coverage/table/table.js';
import { samplesOf } from '../../location/measure.js';
import { hasWarning, isError } from '../../lost/errors.js';
import type { Answer, FindService } from '../../lost/messages.js';
import { sameName } from '../../lost/names.js';
import { meansNotImplemented } from '../../lost/uris.js';
import type { WrongRoute } from './types.js';

/**
 * Undefined for what the true coverage cannot judge: a failure, a default mapping, a mapping where it names a server, a
 * redirect where it names none.
 */
export function judge(
  truth: CoverageTable,
  query: FindService,
  answer: Answer,
  now: number,
): 'right' | WrongRoute | undefined {
  return hasWarning(answer, 'defaultMappingReturned') ? undefined : judgeRoute(truth, query, answer, now);
}

/** The same, but a default mapping is judged like any other. */
export function judgeRoute(
  truth: CoverageTable,
  { location, service }: FindService,
  answer: Answer,
  now: number,
): 'right' | WrongRoute | undefined {
  const matches = truth.match(service, location, now);
  const winner: CoverageRecord | undefined = matches[0];
  const expected = winner?.kind === 'uri' ? winner.uris[0] : (winner?.servers[0] ?? null);
  // Neither ground without the service nor a verdict on an address without a URI is a route.
  if (expected && meansNotImplemented(expected)) return undefined;
  if (answer.type === 'findServiceResponse' && answer.mappings[0].uris.length === 0) return undefined;
  const isShape = location.kind !== 'civic' && location.kind !== 'Point';
  const winnersOfParts = (): (CoverageRecord | undefined)[] =>
    isShape ? samplesOf(location).map((part) => truth.match(service, part, now)[0]) : [];

  if (answer.type === 'errors') {
    if (winner?.kind !== 'uri' || !isError(answer, 'notFound', 'serviceNotImplemented')) return undefined;
    // A server may go by the part of a shape that is at sea.
    if (winnersOfParts().some((record) => record?.kind !== 'uri')) return undefined;
    return { location, service, got: answer.exceptions[0].kind, expected };
  }
  if (answer.type !== 'redirect' && answer.type !== 'findServiceResponse') return undefined;
  const redirects = answer.type === 'redirect';
  if (winner ? redirects !== (winner.kind === 'server') : redirects && !namesServers(truth)) return undefined;

  const given = redirects ? [answer.target] : answer.mappings[0].uris;
  const agrees = (record?: CoverageRecord): boolean =>
    record?.kind === 'uri'
      ? dialled(given, record.uris[0]) === record.uris[0]
      : (record?.servers.some((server) => sameName(server, given[0])) ?? false);
  // RFC 5222 §12.2 leaves it to the server which of the areas that a shape touches it takes. Samples miss a sliver.
  const winsSliver = (record: CoverageRecord): boolean =>
    record.region !== undefined &&
    !record.region.holds(location) &&
    !matches.some((rival) => rival.region?.holds(location) && outranks(rival, record));
  if (agrees(winner) || winnersOfParts().some(agrees)) return 'right';
  if (isShape && matches.some((record) => agrees(record) && winsSliver(record))) return 'right';
  return { location, service, got: dialled(given, expected ?? ''), expected };
}

/** A caller takes the first URI of the scheme that it speaks. A later one may be a neighbour's, to fall back on. */
function dialled(uris: readonly string[], like: string): string {
  const scheme = like.slice(0, like.indexOf(':') + 1).toLowerCase();
  return uris.find((uri) => uri.toLowerCase().startsWith(scheme)) ?? uris[0];
}

function outranks(rival: CoverageRecord, record: CoverageRecord): boolean {
  const rowOf = (one: CoverageRecord) => ({ record: one, service: one.service ?? '', order: 0 });
  return beats(rowOf(rival), rival.region?.area ?? 0, rowOf(record), record.region?.area ?? 0);
}

function namesServers({ records }: CoverageTable): boolean {
  return records.some(({ kind }) => kind === 'server');
}
