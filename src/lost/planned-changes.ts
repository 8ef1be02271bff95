/** The elements for planned changes that NENA i3 takes from a draft: <asOf> in a query, <revalidateAfter> in a verdict. */
import { formatDate, parseDate } from './dates.js';
import type { Extension, Query, Validation } from './messages.js';
import { LOST } from './namespaces.js';

const PLANNED = 'urn:ietf:params:xml:ns:lostPlannedChange1';

/** The time that a findService asks about; NaN if that is no date, and undefined without the element. */
export function asOfIn({ type, extensions }: Query): number | undefined {
  if (type !== 'findService' || !extensions) return undefined;
  // The conformance suite also puts it into LoST's own namespace.
  const found = extensions.filter(
    ({ name, namespace }) => name === 'asOf' && (namespace === PLANNED || namespace === LOST),
  );
  const times = new Set(found.map(({ text }) => parseDate(text.trim()) ?? Number.NaN));
  return times.size > 1 ? Number.NaN : [...times][0];
}

export function asOfElement(time: number): Extension {
  const text = formatDate(time);
  return { namespace: PLANNED, name: 'asOf', attributes: {}, text, xml: `<asOf xmlns="${PLANNED}">${text}</asOf>` };
}

/** From when the verdict must be asked for again. A date that cannot be read has passed. */
export function revalidateAfter({ extensions = [] }: Validation): number {
  const times = extensions
    .filter(({ name, namespace }) => name === 'revalidateAfter' && namespace === PLANNED)
    .map(({ text }) =>
      text.trim().toUpperCase() === 'NO-EXPIRATION' ? Infinity : (parseDate(text.trim()) ?? -Infinity),
    );
  return times.reduce((earliest, time) => Math.min(earliest, time), Infinity);
}
