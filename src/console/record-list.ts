/** The panel that lists and searches the coverage table, addresses above all, which no map can show. */
import { admin, messageOf } from './admin.js';
import type { ListedRecord, RecordList } from './api-types.js';
import { byId, el, fill, hint, linkButton } from './dom.js';
import { formatCount, withNoun } from './labels.js';
import type { ShowOnMap } from './map/base-map.js';
import { recordParts } from './mapping-view.js';
import { onPanelShown } from './tabs.js';

/** Each search walks the whole table, so it waits for a pause in the typing. */
const TYPING_MS = 200;

type AskAddress = (service: string | undefined, address: string) => void;

export function startRecordList(visit: ShowOnMap, ask: AskAddress): void {
  const [input, count, list] = [byId<HTMLInputElement>('search'), byId('found'), byId('records')];
  let searching: AbortController | undefined;
  let typing: number | undefined;
  const search = async (): Promise<void> => {
    searching?.abort();
    searching = new AbortController();
    const { signal } = searching;
    try {
      const path = `console/records?${new URLSearchParams({ search: input.value })}`;
      const { total, records } = await admin<RecordList>('GET', path, { signal });
      if (signal.aborted) return;
      const more = total > records.length ? `, of which the first ${formatCount(records.length)} are listed` : '';
      fill(count, total === 0 ? 'No record has all of these words.' : `${withNoun(total, 'record')}${more}.`);
      fill(list, ...records.map((record) => recordItem(record, visit, ask)));
    } catch (error) {
      if (signal.aborted) return;
      fill(count, el('span', 'problem', `Could not search: ${messageOf(error)}.`));
      fill(list);
    }
  };
  input.oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(search, TYPING_MS);
  };
  onPanelShown('table', search);
}

function recordItem(record: ListedRecord, visit: ShowOnMap, ask: AskAddress): HTMLElement {
  const { addresses, box, service, inForce } = record;
  const where = addresses.map((address) =>
    el(
      'div',
      'row spread',
      el('code', '', address),
      linkButton('Ask', () => ask(service, address)),
    ),
  );
  return el(
    'li',
    'area',
    ...recordParts(record),
    ...where,
    box &&
      el(
        'div',
        '',
        linkButton('Show on map', () => visit(service, box)),
      ),
    !box && addresses.length === 0 && hint('For every place.'),
    !inForce && el('p', 'warn', 'Not in force now.'),
  );
}
