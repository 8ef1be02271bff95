/** The steps of a resolution, one on a line. */
import type { Grade } from '../../../cache/grade.js';
import type { Step } from '../../../resolver/trace.js';
import { figure, type LabelledRow } from '../../text.js';

const GRADES: Readonly<Record<Grade, string>> = {
  area: 'serves every caller inside its boundary',
  doubtful: 'serves the same question, and its boundary is a last resort',
  exact: 'serves only the same question',
  negative: 'serves the same question for a short while',
  none: 'is not kept',
};

export function stepRow(step: Step): LabelledRow {
  const time = 'ms' in step ? `${figure(step.ms)} ms` : '';
  return [`${time.padStart('1,000 ms'.length)}  ${step.step}`, textOf(step)];
}

function textOf(step: Step): string {
  switch (step.step) {
    case 'record':
      return step.origin;
    case 'cache':
    case 'redis':
      return step.result;
    case 'wait':
      return `for another caller's ${step.for}`;
    case 'dns':
      return `${step.server}: ${step.result === 'ok' ? step.urls.join(' ') : [step.result, ...step.urls].join(' ')}`;
    case 'ask':
      return `${step.server} at ${step.url}: ${step.result}`;
    case 'redirect':
      return `to ${step.target}`;
    case 'error':
      return `${step.server} answered with ${step.error}`;
    case 'divert':
      return `from ${step.from} to ${step.to}`;
    case 'centre':
      return `${step.server} refused the shape, and is asked about its centre`;
    case 'grade':
      return `${step.grade}${step.reason ? ` (${step.reason})` : ''}: the answer ${GRADES[step.grade]}`;
    case 'failure':
      return step.cause;
  }
}
