/** An answer in the panel: its route, its trace and its XML. */

import type { ActOnCache } from '../act/cache-dialog.js';
import type { AskReply } from '../api-types.js';
import { type Child, el, facts, hint, table, withHint } from '../dom.js';
import { describeStep, milliseconds, RULE_LABELS, type Tone } from '../labels.js';
import { dateOf, routeParts } from '../mapping-view.js';
import { compareReplies } from './verdict.js';

export interface AnswerContext {
  readonly act: ActOnCache;
  /** The resolver's, which is the source of the mappings that it makes itself. */
  readonly name: string;
}

/** Rules whose mappings come from our tables, and are never in the cache. */
const OWN_RULES = ['table', 'fallback'];

const UNKNOWN_ADDRESS = 'Nobody answers for this address. Check the spelling, and that it has all the wider elements.';
const ADVICE: Readonly<Record<string, string>> = {
  notFound: 'Nobody answers for this place. Try another, or check that the latitude comes first.',
  serviceNotImplemented: 'Nobody answers for this service. Choose another.',
  serverError: 'See Health for the state of each upstream server.',
  serverTimeout: 'See Health for the state of each upstream server.',
};

/** How an address was read, so that a slip shows before the route is believed. */
export function readingOf({ read }: AskReply): Child[] {
  if (!read) return [];
  const doubts = read.doubts.map((doubt) => el('p', 'verdict warn', `Check the address: ${doubt}.`));
  return [...doubts, hint('Asked about ', el('code', '', read.address))];
}

function badgesOf({ rule, steps, notes, destinations }: AskReply): (readonly [string, Tone])[] {
  const lookups = steps.flatMap((step) => (step.step === 'cache' || step.step === 'redis' ? step.result : []));
  const [label, tone] = RULE_LABELS[rule] ?? [rule, ''];
  const why = lookups.includes('unconfirmed') ? 'Unconfirmed' : 'Cache miss';
  const missed = rule === 'upstream' && !lookups.includes('bypass');
  const isSound = destinations.length > 0 && notes.length === 0;
  const main = [missed ? `${why}, from upstream` : label, tone === 'good' && !isSound ? 'warn' : tone] as const;
  return steps.some(({ step }) => step === 'divert') ? [main, ['Diverted', 'warn']] : [main];
}

export function answerCard(reply: AskReply, { act, name }: AnswerContext, title?: string): HTMLElement {
  const { rule, outcome, ms, read, routes, fetched, notes, steps, boundary, xml } = reply;
  const badges = badgesOf(reply).map(([label, tone]) => el('span', `badge ${tone}`, label));
  const advice = read && outcome === 'notFound' ? UNKNOWN_ADDRESS : ADVICE[outcome];
  const more = { Fetched: fetched && dateOf(fetched) };
  const redirect = outcome === 'redirect' ? notes[0] : undefined;
  const trace = steps.map((step) => {
    const [what, detail] = describeStep(step);
    return [withHint(what, detail), 'ms' in step && step.ms !== undefined && milliseconds(step.ms)];
  });
  return el(
    'article',
    '',
    title && el('h2', 'hint', title),
    el('div', 'row spread', el('div', 'row', ...badges), el('span', 'hint', milliseconds(ms))),
    ...routes.flatMap((route) =>
      routeParts(route, OWN_RULES.includes(rule) || route.source === name ? undefined : act, more),
    ),
    routes.length === 0 && el('h3', '', redirect ? `Ask ${redirect.message}` : 'No route'),
    ...(redirect ? [] : notes).map(({ kind, source, message }) =>
      el('p', '', el('b', routes.length > 0 ? 'warn' : '', kind), ` from ${source}`, message && `: ${message}`),
    ),
    advice && hint(advice),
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

export function comparison(served: AskReply, upstream: AskReply, context: AnswerContext): Child[] {
  const { tone, title, detail, outdated } = compareReplies(served, upstream);
  const expire =
    outdated &&
    Object.assign(el('button', '', 'Expire the cached area…'), {
      type: 'button',
      onclick: () => context.act('expire', { source: outdated.source, sourceId: outdated.sourceId }),
    });
  const cards = [
    answerCard(served, context, 'What a caller gets'),
    answerCard(upstream, context, 'What upstream says'),
  ];
  return [
    el('div', 'verdict', el('b', tone, title), detail && el('p', '', detail), expire && el('div', '', expire)),
    el('div', 'pair', ...cards),
  ];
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
