import { expect, test } from 'vitest';
import { errorAnswer } from '../../src/lost/errors.js';
import { decide, missTimes } from '../../src/resolver/miss-decision.js';

const times = missTimes(0, { timeout: 2000, staleAfter: 400 });
const silent = { deadline: 2000, answer: undefined, finished: false, down: false };
const down = { ...silent, down: true };
const ended = (kind, deadline = 2000) => ({ deadline, finished: true, answer: errorAnswer('tree.example', kind, '') });

test.each([
  ['own', 'silent', 0, silent, { standIn: 'none', otherwise: 'wait', until: 400 }],
  ['own', 'silent', 400, silent, { standIn: 'stale', otherwise: 'wait', until: 2001 }],
  ['own', 'silent', 2001, silent, { standIn: 'any-route', otherwise: 'answer' }],
  ['own', 'down', 0, down, { standIn: 'stale', otherwise: 'wait', until: 400 }],
  ['own', 'down', 400, down, { standIn: 'any-route', otherwise: 'wait', until: 2001 }],
  ['own', 'failed', 10, ended('loop'), { standIn: 'any-route', otherwise: 'answer' }],
  ['own', 'answered', 10, ended('notFound'), { standIn: 'none', otherwise: 'answer' }],
  ['question', 'refused to its caller', 10, ended('loop'), { standIn: 'none', otherwise: 'ask' }],
  ['question', 'cut short', 50, ended('serverTimeout', 50), { standIn: 'none', otherwise: 'move-on' }],
  ['question', 'cut short', 1600, ended('serverTimeout', 1600), { standIn: 'any-route', otherwise: 'answer' }],
  ['neighbour', 'silent', 0, silent, { standIn: 'none', otherwise: 'wait', until: 250 }],
  ['neighbour', 'down', 0, down, { standIn: 'hit', otherwise: 'move-on' }],
  ['area', 'silent', 400, silent, { standIn: 'stale', otherwise: 'move-on' }],
  ['area', 'answered', 10, ended('notFound'), { standIn: 'hit', otherwise: 'move-on' }],
])('a wait for %s, %s after %i ms', (kind, _, now, flight, decision) => {
  expect(decide(kind, flight, times, now)).toEqual(decision);
});
