/** The dialog that counts what an act on the cache would touch, and acts once the operator agrees. */
import { admin, hasStatus, messageOf } from '../admin.js';
import type { FilterCount } from '../api-types.js';
import { byId, type Child, el, fill, hint } from '../dom.js';
import { type ActKind, type ActResult, CACHE_ACTS, type CacheFilter, subjectOf } from './cache-acts.js';

export type ActOnCache = (kind: ActKind, filter: CacheFilter) => void;

interface Choice {
  readonly label: string;
  readonly className?: string;
  readonly choose: () => void;
}

export function cacheDialog(onDone: () => void): ActOnCache {
  const dialog = byId<HTMLDialogElement>('confirm');
  const [yes, other, no] = ['confirm-yes', 'confirm-other', 'confirm-no'].map(byId);
  let turns = 0;
  let returnFocus = (): void => {};
  dialog.onclose = () => dialog.open || returnFocus();

  const show = (title: string, text: Child[], confirm?: Choice, alternative?: Choice): void => {
    if (!dialog.open) dialog.showModal();
    fill(byId('confirm-title'), title);
    fill(byId('confirm-text'), ...text);
    offer(yes, confirm);
    offer(other, alternative);
    no.textContent = confirm ? 'Cancel' : 'Close';
    no.focus();
  };

  const propose = async (kind: ActKind, filter: CacheFilter, remark?: string): Promise<void> => {
    const turn = ++turns;
    const subject = el('p', '', subjectOf(filter));
    // A slow count must neither open a dialog that was closed, nor arm that of a later act.
    const isWanted = (): boolean => turn === turns && dialog.open;
    show('Counting entries…', [subject]);
    try {
      const count = await admin<FilterCount>('GET', `console/count?${new URLSearchParams(filter)}`);
      if (!isWanted()) return;
      const { title, notes, label } = CACHE_ACTS[kind].proposal(count);
      const className = kind === 'expire' ? 'primary' : 'danger';
      const milder = kind === 'flush' && count.fresh > 0;
      show(
        title,
        [remark && el('p', 'warn', remark), subject, ...notes.map((note) => hint(note))],
        label === undefined ? undefined : { label, className, choose: () => carryOut(kind, filter) },
        milder ? { label: 'Expire instead…', choose: () => propose('expire', filter) } : undefined,
      );
    } catch (error) {
      if (isWanted()) show('Nothing was done', [el('p', 'problem', messageOf(error))]);
    }
  };

  const carryOut = async (kind: ActKind, filter: CacheFilter): Promise<void> => {
    const { method, path, extra, doing, done } = CACHE_ACTS[kind];
    const subject = el('p', '', subjectOf(filter));
    const report = (title: string, ...text: Child[]): void => {
      turns++;
      show(title, text);
    };
    report(doing, subject);
    try {
      const query = new URLSearchParams({ ...filter, ...extra });
      const result = await admin<ActResult>(method, `${path}?${query}`, { once: true });
      report(done(result), subject, result.warning && el('p', 'warn', result.warning));
      onDone();
    } catch (error) {
      if (hasStatus(error, 401)) return propose(kind, filter, 'The token had changed, so nothing was done yet.');
      report(
        'That failed',
        el('p', 'problem', messageOf(error)),
        hint('Close this and try again, to see what is left.'),
      );
    }
  };

  return (kind, filter) => {
    const opener = document.activeElement as HTMLElement;
    // The act may take away the popup or the row that held the button.
    const nearest = opener.closest<HTMLElement>('#map') ?? document.querySelector<HTMLElement>('[aria-selected=true]');
    returnFocus = () => (opener.isConnected ? opener : nearest)?.focus();
    propose(kind, filter);
  };
}

function offer(button: HTMLElement, choice: Choice | undefined): void {
  const { label = '', className = '', choose = null } = choice ?? {};
  Object.assign(button, { hidden: !choice, textContent: label, className, onclick: choose });
}
