/** Reads <path>, the servers that a query has passed (RFC 5222 §6). */
import { detach } from '../../runtime/strings.js';
import { LostError } from '../errors.js';
import type { Via } from '../messages.js';
import { asServerName } from '../names.js';
import type { Frame } from '../xml/stream.js';
import { collapse } from '../xml/text.js';
import { type Extended, keepForeign } from './extension.js';
import { reportAttribute } from './report.js';

/** Real forests are four or five servers deep. */
const MAX_VIAS = 32;

export function pathFrame(path: Via[]): Frame {
  return {
    open(element) {
      if (element.name !== 'via') return undefined;
      const written = collapse(element.attributes.source ?? '');
      const source = written && asServerName(written);
      reportAttribute(element, 'source', source, '6');
      if (!source) return undefined;
      if (path.length >= MAX_VIAS) throw new LostError('badRequest', `<path> has more than ${MAX_VIAS} vias`);
      const via: { source: string } & Extended = { source: detach(source) };
      path.push(via);
      return { open: (child) => keepForeign(child, via) };
    },
  };
}
