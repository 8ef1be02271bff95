import { isEvidence, summarize } from '../answer-summary.js';
import type { Fetched } from '../checks.js';
import type { CacheOptions } from '../options.js';
import type { Question } from '../question.js';
import type { Observation } from './observations.js';

/** The observation that an answer makes, if any. It holds nothing that belongs to the caller but the cell. */
export function observationOf(
  question: Question,
  { answer, tree, stamp }: Fetched,
  options: CacheOptions,
): Observation | undefined {
  if (!question.byCell || answer.type !== 'findServiceResponse' || answer.mappings.length > 1) return undefined;
  const { route, expires } = summarize(answer);
  if (!isEvidence(answer) || (expires === undefined && !options.lastResort.noCache)) return undefined;
  const [{ source, sourceId, lastUpdated, displayNames, service, uris, serviceNumber }] = answer.mappings;
  const mapping = { source, sourceId, lastUpdated, expires: 'NO-CACHE', displayNames, service, uris, serviceNumber };
  const path = answer.path.map(({ source }) => ({ source }));
  return {
    cell: question.cell,
    observed: { scope: question.scopes[tree], route, mapping, path },
    time: stamp.time,
    freshUntil: stamp.time + options.maxTtl,
    mixed: undefined,
  };
}
