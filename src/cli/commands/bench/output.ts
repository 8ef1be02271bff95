import { SOS } from '../../../client/queries.js';
import type { Results } from '../../../tools/bench/bench.js';
import type { Tally } from '../../../tools/bench/tally.js';
import { flagOf } from '../../location-flags.js';
import { counted, figure, type LabelledRow, labelled, percent } from '../../text.js';

export function progressText({ queries, latency, wrong }: Tally, judged: boolean): string {
  const counts = `${counted(queries, 'query', 'queries')}, p99 ${figure(latency.percentiles.p99)} ms`;
  return judged ? `${counts}, ${figure(wrong)} wrong` : counts;
}

export function resultsText(results: Results, failures: readonly string[]): string {
  const { queries, seconds, rate, latencyMs, answers, unanswered, hitShare, routes, bottleneck } = results;
  const times = Object.entries(latencyMs).map(([name, ms]) => `${name.replace('p999', 'p99.9')} ${figure(ms)}`);
  const examples = routes?.examples.map(({ location, service, got, expected }): LabelledRow => {
    const question = flagOf(location) + (service === SOS ? '' : ` --service ${service}`);
    return ['  wrong', `${question} got ${got}, not ${expected ?? 'notFound'}`];
  });
  return labelled([
    ['queries', `${figure(queries)} in ${figure(seconds)} s, ${figure(rate)} a second`],
    ['latency', `${times.join('  ')} (ms)`],
    ['answers', countsText(answers)],
    ['no answer', countsText(unanswered)],
    ['hits', hitShare === null ? 'not known without a Cache-Status header' : percent(hitShare)],
    ['routes', routes ? `${figure(routes.wrong)} wrong of ${figure(routes.judged)}` : 'not checked without --truth'],
    ...(examples ?? []),
    ['note', bottleneck ? `bench was the bottleneck: ${bottleneck}` : undefined],
    ['FAILED', failures.join('; ')],
  ]);
}

function countsText(counts: Readonly<Record<string, number>>): string {
  const sorted = Object.entries(counts).sort(([, a], [, b]) => b - a);
  return sorted.map(([kind, count]) => `${figure(count)} ${kind}`).join(', ');
}
