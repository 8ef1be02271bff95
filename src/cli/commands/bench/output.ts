import { SOS } from '../../../client/queries.js';
import type { BenchReport } from '../../../tools/bench/types.js';
import { flagOf } from '../../../tools/query-flags.js';
import { figure, type LabelledRow, labelled, latencyText, percent } from '../../text.js';

export function reportText(report: BenchReport): string {
  const { queries, seconds, rate, latencyMs, answers, unanswered, errorShare, mends, hitShare, routes } = report;
  const examples = routes?.examples.map(({ location, service, got, expected }): LabelledRow => {
    const question = flagOf(location) + (service === SOS ? '' : ` --service ${service}`);
    return ['  wrong', `${question} got ${got}, not ${expected ?? 'notFound'}`];
  });
  return labelled([
    ['queries', `${figure(queries)} in ${figure(seconds)} s, ${figure(rate)} a second`],
    ['latency', latencyText(latencyMs)],
    ['answers', countsText(answers)],
    ['no answer', countsText(unanswered)],
    ['errors', percent(errorShare)],
    ...Object.entries(mends).map(([problem, count]): LabelledRow => ['mended', `${figure(count)} where ${problem}`]),
    ['hits', hitShare === null ? 'not known without a Cache-Status header' : percent(hitShare)],
    ['routes', routes ? `${figure(routes.wrong)} wrong of ${figure(routes.judged)}` : 'not checked without --truth'],
    ...(examples ?? []),
    ['score', routes ? scoreText(report, routes.guessedRight) : undefined],
    ['note', report.bottleneck ? `bench was the bottleneck: ${report.bottleneck}` : undefined],
    ['FAILED', report.failures.join('; ')],
  ]);
}

function countsText(counts: Readonly<Record<string, number>>): string {
  const sorted = Object.entries(counts).sort(([, a], [, b]) => b - a);
  return sorted.map(([kind, count]) => `${figure(count)} ${kind}`).join(', ');
}

function scoreText({ score }: BenchReport, guessedRight: number): string {
  return [
    `${figure(score.right)} right`,
    `${figure(score.wrong)} wrong`,
    `${figure(score.guessed)} guessed${score.guessed > 0 ? ` (${figure(guessedRight)} rightly)` : ''}`,
    `${figure(score.default)} default`,
    `${figure(score.error)} error`,
    ...(score.unchecked > 0 ? [`${figure(score.unchecked)} unchecked`] : []),
  ].join(', ');
}
