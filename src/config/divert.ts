/** The key `divert`. */
import type { z } from 'zod';
import { uri } from '../coverage/records/fields.js';
import { closedObject } from '../input/objects.js';
import { date, listOf, scalar } from '../input/values.js';
import { lacksZone } from '../lost/dates.js';
import { addressKeyOf } from '../lost/uris.js';

/** Each is compared with every other, and has its own series in the metrics. */
const MAX_DIVERSIONS = 1000;

const time = scalar('a time with its zone, such as 2030-01-31T14:00:00-06:00', (text) =>
  lacksZone(text) ? undefined : date.safeParse(text).data,
);

const diversion = closedObject({
  from: uri.describe("A mapping with this URI is replaced. The host's case and the URI's parameters do not count."),
  to: uri.describe('The URI that its callers get instead.'),
  effective: time.optional().describe('When the diversion starts. Default: at once.'),
  expire: time.optional().describe('When it ends. Default: when it is taken out of the configuration.'),
});

type Written = z.output<typeof diversion>;

export const divertSchema = listOf(diversion, {}).superRefine((list, context) => {
  if (list.length > MAX_DIVERSIONS)
    return context.addIssue({ code: 'custom', message: `has over ${MAX_DIVERSIONS} entries` });
  const spans = list.map(spanOf);
  for (const [index, span] of spans.entries()) {
    const message = problemOf(span, spans);
    if (message) context.addIssue({ code: 'custom', message, path: [index] });
  }
});

interface Span {
  readonly from: string;
  readonly to: string;
  readonly start: number;
  readonly end: number;
}

function spanOf({ from, to, effective = -Infinity, expire = Infinity }: Written): Span {
  return { from: addressKeyOf(from), to: addressKeyOf(to), start: effective, end: expire };
}

/** Diversions that are ever in force together are so when the last of them starts, so only starts are tried. */
function problemOf(span: Span, all: readonly Span[]): string | undefined {
  if (span.end <= span.start) return 'expires before it is effective';
  const inForce = all.filter(({ start, end }) => start <= span.start && span.start < end);
  const rival = inForce.find((other) => other !== span && other.from === span.from);
  if (rival) return `diverts ${span.from} while divert[${all.indexOf(rival)}] does too`;
  const byFrom = new Map(inForce.map((one) => [one.from, one]));
  const chain = new Set<Span>();
  let next: Span | undefined = span;
  for (; next && !chain.has(next); next = byFrom.get(next.to)) chain.add(next);
  if (next !== span) return undefined;
  return `leads in a circle: ${[...chain, span].map(({ from }) => from).join(' -> ')}`;
}
