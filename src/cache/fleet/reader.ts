import type { Region } from '../../location/region.js';
import type { Clock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import { entryOf, type Stored } from '../entry.js';
import { decodeBoundary, decodeEntry } from '../format.js';
import type { Memory } from '../memory.js';
import type { Question } from '../question.js';
import { cellsAt, fitOf } from './cells.js';
import type { Keys } from './keys.js';
import { fromText } from './records.js';
import type { SharedStore } from './store.js';

/** Of the areas whose box holds the location. A county has two or three such neighbours. */
const MAX_CANDIDATES = 12;
/** Trees behind the first can give a last resort. */
const MAX_TREES = 3;

/** Finds what the fleet knows about a question, in two round trips. */
export class FleetReader {
  readonly #store: SharedStore;
  readonly #keys: Keys;
  readonly #memory: Memory;
  readonly #clock: Clock;
  readonly #onMissing: (boundary: string) => void;

  constructor(store: SharedStore, keys: Keys, memory: Memory, clock: Clock, onMissing: (boundary: string) => void) {
    this.#store = store;
    this.#keys = keys;
    this.#memory = memory;
    this.#clock = clock;
    this.#onMissing = onMissing;
  }

  async entriesFor(question: Question): Promise<Stored[]> {
    const scopes = question.byArea ? question.scopes.slice(0, MAX_TREES) : [];
    const lists = scopes.flatMap((scope) => cellsAt(question.location).map(this.#keys.cells(scope)));
    const now = this.#clock.now();
    const [own, ...members] = await Promise.all([
      question.validation ? undefined : this.#entry(question.key),
      // In a Cluster, one shard that is away must not hide what the others have.
      ...lists.map((list) => this.#store.members(list, now).catch(() => [])),
    ]);

    const candidates = candidatesOf(members.flat(), question);
    const keys = [...new Set([...(own?.keys ?? []), ...candidates.values()])];
    const [areas, regions] = await Promise.all([
      Promise.all([...candidates.keys()].map((id) => this.#entry(id))),
      Promise.all(keys.map((key) => this.boundary(key))),
    ]);
    for (const region of regions) if (region) await inSlices(this.#clock, region.prepare());

    const ids = [question.key, ...candidates.keys()];
    return [own, ...areas].flatMap((unjoined, i) => {
      const stored = unjoined?.join((key) => regions[keys.indexOf(key)]);
      // A sound record under the wrong key would answer for another question.
      return stored && question.scopes.includes(stored.scope) && entryOf(stored).id === ids[i] ? [stored] : [];
    });
  }

  async boundary(key: string): Promise<Region | undefined> {
    const region = this.#memory.boundary(key) ?? fromText(await this.#get(this.#keys.boundary(key)), decodeBoundary);
    if (region?.key === key) return region;
    this.#onMissing(key);
    return undefined;
  }

  async #entry(id: string): Promise<ReturnType<typeof decodeEntry> | undefined> {
    return fromText(await this.#get(this.#keys.entry(id)), ({ entry }) => decodeEntry(entry));
  }

  #get(key: string): Promise<string | undefined> {
    return this.#store.get(key).catch(() => undefined);
  }
}

/** From the id of each entry worth fetching to the key of its boundary. Areas come first, then the narrowest. */
function candidatesOf(members: readonly string[], { location }: Question): Map<string, string> {
  const fitting = members.flatMap((member) => {
    const [, id, boundary, hint] = /^([ar][\da-f]{32}) ([\da-f]{32}) (\S+)$/.exec(member) ?? [];
    const fit = hint === undefined ? undefined : fitOf(hint, location);
    return fit === undefined ? [] : [{ id, boundary, fit }];
  });
  fitting.sort((a, b) => a.id.charCodeAt(0) - b.id.charCodeAt(0) || a.fit - b.fit);
  return new Map(fitting.slice(0, MAX_CANDIDATES).map(({ id, boundary }) => [id, boundary]));
}
