/** Holds an answer against the true coverage. */
import type { CoverageRecord } from '../../coverage/record.js';
import type { CoverageTable } from '../../coverage/table.js';
import type { Location } from '../../location/location.js';
import { samplesOf } from '../../location/measure.js';
import { hasWarning } from '../../lost/errors.js';
import type { Answer, FindService } from '../../lost/messages.js';
import { sameName } from '../../lost/names.js';

export interface WrongRoute {
  readonly location: Location;
  readonly service: string;
  readonly got: string;
  /** Null where the truth has no route. */
  readonly expected: string | null;
}

/**
 * Undefined for what is no route, or none that the truth knows of: an error, a default mapping, a mapping where it
 * names a server, a redirect where it has a URI.
 */
export function judge(
  truth: CoverageTable,
  { location, service }: FindService,
  answer: Answer,
  now: number,
): 'right' | WrongRoute | undefined {
  if (answer.type !== 'redirect' && answer.type !== 'findServiceResponse') return undefined;
  if (hasWarning(answer, 'defaultMappingReturned')) return undefined;
  const given = answer.type === 'redirect' ? [answer.target] : answer.mappings[0].uris;
  const winnerAt = (place: Location): CoverageRecord | undefined => truth.match(service, place, now)[0];
  // By the first URI alone, since neighbours may share the one that they fall back on.
  const agrees = (record?: CoverageRecord): boolean =>
    record?.kind === 'uri'
      ? given.includes(record.uris[0])
      : (record?.servers.some((server) => sameName(server, given[0])) ?? false);

  const winner = winnerAt(location);
  if ((answer.type === 'redirect') !== (winner?.kind === 'server')) return undefined;
  if (agrees(winner)) return 'right';
  // RFC 5222 §12.2 leaves it to the server which of the areas that a shape touches it takes.
  if (location.kind !== 'civic' && location.kind !== 'Point') {
    if (samplesOf(location).some((part) => agrees(winnerAt(part)))) return 'right';
    // The samples miss a sliver.
    const isRim = (record: CoverageRecord): boolean => record.region !== undefined && !record.region.holds(location);
    if (truth.match(service, location, now).some((record) => agrees(record) && isRim(record))) return 'right';
  }
  const expected = winner?.kind === 'uri' ? winner.uris[0] : (winner?.servers[0] ?? null);
  return { location, service, got: given[0], expected };
}
