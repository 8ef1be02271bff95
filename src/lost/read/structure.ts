/**
 * The frames take an element's children in any order and number, and skip what they do not know. This tells a listener
 * where they did. Without a listener, nothing here runs.
 */
import type { MendListener } from '../mends.js';
import { LOST, SLB } from '../namespaces.js';
import type { Element, Frame } from '../xml/stream.js';
import { collapse, quote } from '../xml/text.js';
import { isForeign } from './extension.js';

const EXTENSION = '(extension)';

/** Each element's children in their order, with the schema's marks: ? for at most one, * for any number, + for some. */
const CHILDREN: ReadonlyMap<string, { section: string; children?: string }> = new Map(
  Object.entries({
    findServiceResponse: {
      section: '8.4',
      children: `mapping+ locationValidation? warnings* path ${EXTENSION}* locationUsed?`,
    },
    getServiceBoundaryResponse: { section: '9', children: `serviceBoundary+ warnings* path ${EXTENSION}*` },
    listServicesResponse: { section: '10', children: `serviceList warnings* path ${EXTENSION}*` },
    listServicesByLocationResponse: {
      section: '11',
      children: `serviceList warnings* path ${EXTENSION}* locationUsed?`,
    },
    // The schema lets <service> and <uri> be absent, and §5.4 and §5.8 do not.
    mapping: {
      section: '5',
      children: `displayName* service serviceBoundary* serviceBoundaryReference? uri+ serviceNumber? ${EXTENSION}*`,
    },
    locationValidation: { section: '8.4.2', children: `valid? invalid? unchecked? ${EXTENSION}*` },
    path: { section: '6', children: 'via+' },
    errors: { section: '13.1' },
    warnings: { section: '13.2' },
    redirect: { section: '13.3', children: `${EXTENSION}*` },
  }),
);

/** The same frame, which also reports children that are missing, repeated, unknown or out of order, and stray text. */
export function reportingStructure(element: Element, frame: Frame, mended: MendListener): Frame {
  const rule = element.namespace === LOST && CHILDREN.get(element.name);
  if (!rule) return frame;
  const report = (problem: string, found?: string): void =>
    mended({ problem: `<${element.name}> ${problem}`, found, section: rule.section });
  const slots = rule.children?.split(' ').map((word) => ({
    name: word.replace(/[?*+]$/, ''),
    required: !/[?*]$/.test(word),
    single: !/[*+]$/.test(word),
    count: 0,
  }));
  let reached = 0;

  const count = (child: Element): void => {
    // RFC 6197 shows its elements where the schema of RFC 5222 has no place for them.
    if (!slots || child.namespace === SLB) return;
    const name = isForeign(child) ? EXTENSION : child.namespace === LOST && child.name;
    const index = slots.findIndex((slot) => slot.name === name);
    if (index < 0) {
      report('holds an element that does not belong there', quote(child.tag));
      return;
    }
    if (++slots[index].count > 1 && slots[index].single) report(`has more than one <${name}>`);
    else if (index < reached) report('has its children in the wrong order', `${quote(child.tag)} comes too late`);
    reached = Math.max(reached, index);
  };

  return {
    recover: frame.recover?.bind(frame),
    open(child) {
      count(child);
      const inner = frame.open?.(child);
      return inner && reportingStructure(child, inner, mended);
    },
    text(text) {
      if (text.trim()) report('holds text between its elements', quote(collapse(text)));
      frame.text?.(text);
    },
    close() {
      for (const slot of slots ?? []) if (slot.required && slot.count === 0) report(`has no <${slot.name}>`);
      frame.close?.();
    },
  };
}
