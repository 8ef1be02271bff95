/** The three things that an operator can do to the cache: their requests, and what is said before and after. */
import type { FilterCount } from '../api-types.js';
import { withNoun } from '../labels.js';

export type ActKind = 'expire' | 'flush' | 'lift';
export type CacheFilter = Partial<Record<'service' | 'source' | 'sourceId' | 'bbox', string>>;

export interface ActResult {
  readonly expired?: number;
  readonly flushed?: number;
  readonly lifted?: number;
  readonly warning?: string;
}

interface Proposal {
  readonly title: string;
  readonly notes: readonly string[];
  /** Of the button that confirms. There is none if the act would do nothing. */
  readonly label?: string;
}

interface Definition {
  readonly method: string;
  readonly path: string;
  readonly extra?: Readonly<Record<string, string>>;
  readonly doing: string;
  readonly proposal: (count: FilterCount) => Proposal;
  readonly done: (result: ActResult) => string;
}

const FLUSH_RISK = 'Stale entries and last resorts go too, so do not flush during an outage.';
const EXPIRY_EFFECT = 'The next callers there go upstream. If it fails, they still get these entries, as stale.';

const entries = (number = 0): string => withNoun(number, 'entry', 'entries');
const fleetNote = ({ fleet }: FilterCount): string[] =>
  fleet ? ['The count is this node’s. Every node of the fleet does the same with what it holds.'] : [];

function onNothingHere(verb: string, count: FilterCount, effect: string): Proposal {
  if (!count.fleet) return { title: `Nothing to ${verb.toLowerCase()}`, notes: [] };
  const notes = ['Redis and the other nodes may still hold entries.', effect];
  return { title: `Nothing to ${verb.toLowerCase()} on this node`, notes, label: `${verb} in the fleet` };
}

export const CACHE_ACTS: Readonly<Record<ActKind, Definition>> = {
  expire: {
    method: 'POST',
    path: 'cache/expire',
    doing: 'Expiring…',
    proposal: (count) =>
      count.fresh === 0
        ? onNothingHere('Expire', count, EXPIRY_EFFECT)
        : { title: `Expire ${entries(count.fresh)}?`, notes: [EXPIRY_EFFECT, ...fleetNote(count)], label: 'Expire' },
    done: ({ expired }) => `Expired ${entries(expired)}`,
  },
  flush: {
    method: 'DELETE',
    path: 'cache',
    doing: 'Flushing…',
    proposal(count) {
      const notes = [FLUSH_RISK, ...fleetNote(count)];
      if (count.entries > 0) return { title: `Flush ${entries(count.entries)}?`, notes, label: 'Flush' };
      if (count.observations === 0) return onNothingHere('Flush', count, FLUSH_RISK);
      const title = `Forget ${withNoun(count.observations, 'observation')}?`;
      return {
        title,
        notes: ['No entry matches, but these can route calls nearby in an outage.', ...fleetNote(count)],
        label: 'Forget',
      };
    },
    done: ({ flushed }) => (flushed ? `Flushed ${entries(flushed)}` : 'Done'),
  },
  lift: {
    method: 'DELETE',
    path: 'cache',
    extra: { contradictions: 'true' },
    doing: 'Lifting…',
    proposal: (count) => ({
      title: `Lift the contradictions, and flush ${entries(count.entries)}?`,
      notes: [
        'The same boundaries can then give hits again. Lift only if upstream’s data has been mended.',
        FLUSH_RISK,
        ...fleetNote(count),
      ],
      label: 'Lift',
    }),
    done: ({ lifted = 0, flushed }) => `Lifted ${withNoun(lifted, 'contradiction')}, and flushed ${entries(flushed)}`,
  },
};

export function subjectOf({ service, source, sourceId }: CacheFilter): string {
  if (sourceId) return `Mapping ${sourceId} from ${source}, for every service.`;
  if (source) return `Everything from ${source}, for every service.`;
  return `The area in view, for ${service} and the services under it. Civic, exact and “not found” entries count too, wherever they are, since the cache cannot tell where they lie.`;
}
