/** An answer in the panel: its route, its trace and its XML. */

import type { AskReply } from './api-types.js';
import { type Child, el, facts, table, withHint } from './dom.js';
import type { FlushAction } from './flush.js';
import { describeStep, milliseconds, RULE_LABELS } from './labels.js';
import { routeParts } from './mapping-view.js';

/** Rules whose mappings are our own, and never in the cache. */
const OWN_RULES = ['table', 'fallback'];

const ADVICE: Readonly<Record<string, string>> = {
  notFound: 'Nobody answers for this place. Try another, or check that the latitude comes first.',
  serviceNotImplemented: 'Nobody answers for this service. Choose another.',
  serverError: 'See Health for the state of each upstream server.',
  serverTimeout: 'See Health for the state of each upstream server.',
};

export function answerCard(reply: AskReply, flush: FlushAction, title?: string): HTMLElement {
  const { rule, outcome, ms, routes, notes, steps, boundary, xml } = reply;
  const [label, tone] = RULE_LABELS[rule] ?? [rule, ''];
  const missed = rule === 'upstream' && !steps.some((step) => step.step === 'cache' && step.result === 'bypass');
  const badge = el('span', `badge ${tone}`, missed ? 'Cache miss, from upstream' : label);
  const redirect = outcome === 'redirect' ? notes[0] : undefined;
  const trace = steps.map((step) => {
    const [what, detail] = describeStep(step);
    return [withHint(what, detail), 'ms' in step && step.ms !== undefined && milliseconds(step.ms)];
  });
  return el(
    'article',
    '',
    title && el('h2', 'hint', title),
    el('div', 'row spread', badge, el('span', 'hint', milliseconds(ms))),
    ...routes.flatMap((route) => routeParts(route, OWN_RULES.includes(rule) ? undefined : flush)),
    routes.length === 0 && el('h3', '', redirect ? `Ask ${redirect.message}` : 'No route'),
    ...(redirect ? [] : notes).map(({ kind, source, message }) =>
      el('p', '', el('b', routes.length > 0 ? 'warn' : '', kind), ` from ${source}`, message && `: ${message}`),
    ),
    ADVICE[outcome] && el('p', 'hint', ADVICE[outcome]),
    routes.length > 0 &&
      !boundary?.polygons.length &&
      facts({ Boundary: boundary?.addresses.join('; ') || 'none to draw' }),
    trace.length > 0 && table(['Step', 'Time'], trace),
    el(
      'details',
      '',
      el('summary', '', 'XML'),
      ...xmlBlock('Query', xml.query),
      ...xmlBlock(xml.cut ? 'Answer, without its long boundary' : 'Answer', xml.answer),
    ),
  );
}

export function comparison(served: AskReply, upstream: AskReply, flush: FlushAction): Child[] {
  const cards = [answerCard(served, flush, 'What a caller gets'), answerCard(upstream, flush, 'What upstream says')];
  return [el('p', 'verdict', verdictOn(served, upstream)), el('div', 'pair', ...cards)];
}

function verdictOn(served: AskReply, upstream: AskReply): HTMLElement {
  const routeOf = ({ routes, outcome }: AskReply): string => `${routes.flatMap(({ uris }) => uris).sort()} ${outcome}`;
  if (upstream.rule === 'failure') return el('b', 'warn', 'Upstream failed, so there is nothing to compare.');
  if (upstream.rule !== 'upstream') return el('b', '', 'The coverage table gives this place to no upstream server.');
  if (routeOf(served) === routeOf(upstream)) return el('b', 'good', 'Upstream gives the same answer.');
  return el('b', 'bad', 'Upstream gives another answer. Ask again to see what callers get now.');
}

function xmlBlock(title: string, xml: string): HTMLElement[] {
  let depth = 0;
  // Our writer escapes < and > in text and in attributes, so these are the joints between tags.
  const lines = xml
    .trim()
    .split(/(?<=>)\s*(?=<)/)
    .map((line) => {
      if (line.startsWith('</')) depth--;
      const indented = '  '.repeat(Math.max(0, depth)) + line;
      if (!/^<\?|<\/|\/>$/.test(line)) depth++;
      return indented;
    });
  return [el('p', 'hint', title), Object.assign(el('pre', '', lines.join('\n')), { tabIndex: 0 })];
}
