import { admin, messageOf } from './admin.js';
import { byId, type Child, el, fill } from './dom.js';
import { withNoun } from './labels.js';

export type FlushFilter = Partial<Record<'service' | 'source' | 'sourceId' | 'bbox', string>>;
export type FlushAction = (filter: FlushFilter) => void;

const entries = (number: number): string => withNoun(number, 'entry', 'entries');

function subjectOf({ service, source, sourceId }: FlushFilter): string {
  if (sourceId) return `Mapping ${sourceId} from ${source}, for every service.`;
  if (source) return `Everything from ${source}, for every service.`;
  return `The area in view, for ${service} and the services under it. Civic, exact and “not found” entries go too, wherever they are, since the cache cannot tell where they lie.`;
}

/** Counts what would go, and flushes it once the operator agrees. */
export function flusher(onFlushed: () => void): FlushAction {
  const [dialog, yes, no] = [byId<HTMLDialogElement>('confirm'), byId('confirm-yes'), byId('confirm-no')];
  let latest: FlushFilter | undefined;

  return async (filter) => {
    latest = filter;
    const path = `cache?${new URLSearchParams(filter)}`;
    const show = (title: string, text: Child[], confirm?: () => void): void => {
      // A slow count must not arm the dialog of a later flush with this filter.
      if (latest !== filter) return;
      fill(byId('confirm-title'), title);
      fill(byId('confirm-text'), ...text);
      Object.assign(yes, { hidden: !confirm, onclick: confirm ?? null });
      no.textContent = confirm ? 'Cancel' : 'Close';
      no.focus();
    };
    const failed = (title: string, advice: string) => (error: unknown) =>
      show(title, [el('p', 'problem', messageOf(error)), el('p', 'hint', advice)]);
    const subject = el('p', '', subjectOf(filter));
    const flush = (): void => {
      show('Flushing…', [subject]);
      admin<{ flushed: number; warning?: string }>('DELETE', path).then(
        ({ flushed, warning }) => {
          show(`Flushed ${entries(flushed)}`, [subject, warning && el('p', 'warn', warning)]);
          onFlushed();
        },
        failed('The flush failed', 'Close this and try again, to see what is left.'),
      );
    };

    dialog.showModal();
    show('Counting entries…', [subject]);
    const risk =
      'The count is this node’s; a fleet on Redis flushes on every node. Stale entries and last resorts go too, so do not flush during an outage.';
    await admin<{ total: number }>('GET', `${path}&limit=1`).then(
      ({ total }) => show(`Flush ${entries(total)}?`, [subject, el('p', 'hint', risk)], flush),
      failed('Nothing was flushed', 'Close this, check that, and try again.'),
    );
  };
}
