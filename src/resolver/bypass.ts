import { errorAnswer, isFailure } from '../lost/errors.js';
import type { DelegatedQuery } from './in-flight/table.js';
import type { MissParts } from './miss.js';
import type { Served, Step } from './trace.js';

/** What upstream says now, with nothing in its place if it fails. The cache learns from it as from any answer. */
export async function bypass(parts: MissParts, delegated: DelegatedQuery, steps: Step[]): Promise<Served> {
  const { flights, background, clock, name, timeout } = parts;
  const deadline = clock.now() + timeout;
  const flight = flights.start(delegated, {
    deadline,
    urgent: false,
    onChecks: (checks, target) => background.run(delegated, checks, target),
  });
  if (!flight) return { rule: 'failure', answer: errorAnswer(name, 'serverError', 'too many queries are upstream') };
  while (!flight.finished && clock.now() <= deadline) await flight.nextChange(deadline + 1);
  steps.push({ step: 'cache', result: 'bypass' }, ...flight.steps);
  const answer = flight.answer ?? errorAnswer(name, 'serverTimeout', 'no answer came from upstream in time');
  return { answer, rule: isFailure(answer) ? 'failure' : 'upstream' };
}
