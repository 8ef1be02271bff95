import type { Region } from '../../location/region/region.js';
import type { Clock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import { endedId, entryOf, type SpatialEntry, type StoredEntry } from '../entry.js';
import type { Memory } from '../memory/memory.js';
import type { Question } from '../question.js';
import { decodeBoundary, decodeEntry, fromText, type Unjoined } from '../storage/format.js';
import { cellsAround, cellsAt, fitOf, mayDispute } from './grid.js';
import type { Keys } from './keys.js';
import type { SharedStore } from './shared-store.js';

/** Of the areas whose box holds the location. A county has two or three such neighbours. */
const MAX_CANDIDATES = 12;
/** Trees behind the first can give a last resort. */
export const MAX_TREES_READ = 3;

/** Finds what the fleet knows about a question, in two round trips. */
export class FleetReader {
  readonly #store: SharedStore;
  readonly #keys: Keys;
  readonly #memory: Memory;
  readonly #clock: Clock;
  readonly #onMissing: (boundary: string) => void;
  readonly #loading = new Map<string, Promise<Region | undefined>>();

  constructor(store: SharedStore, keys: Keys, memory: Memory, clock: Clock, onMissing: (boundary: string) => void) {
    this.#store = store;
    this.#keys = keys;
    this.#memory = memory;
    this.#clock = clock;
    this.#onMissing = onMissing;
  }

  async entriesFor(question: Question): Promise<StoredEntry[]> {
    const { location, scopes, key } = question;
    const lists = question.byArea
      ? scopes.slice(0, MAX_TREES_READ).flatMap((scope) => cellsAt(location).map(this.#keys.cells(scope)))
      : [];
    const ids = question.validation ? [] : [key, endedId(key)];
    const [members, ...own] = await Promise.all([this.#members(lists), ...ids.map((id) => this.#entry(id))]);
    const candidates = candidatesOf(members, (hint) => fitOf(hint, location));
    const joined = ids.map((id, i) => this.#joined(id, own[i], own[i]?.keys ?? []));
    return (await Promise.all([...joined, ...this.#fetch(candidates)]))
      .flat()
      .filter(({ scope }) => scopes.includes(scope));
  }

  /** Areas that other nodes have learned, and that may claim the same ground as this one. */
  async rivalsOf({ scope, boundary }: SpatialEntry): Promise<StoredEntry[]> {
    const members = await this.#members(cellsAround(boundary).map(this.#keys.cells(scope)));
    const unknown = members.filter((member) => !this.#memory.get(member.slice(0, member.indexOf(' '))));
    const candidates = candidatesOf(unknown, (hint) => (mayDispute(hint, boundary) ? 0 : undefined));
    return (await Promise.all(this.#fetch(candidates))).flat().filter((stored) => stored.scope === scope);
  }

  /** A burst of callers in one area fetches and indexes its boundary once. */
  boundary(key: string): Promise<Region | undefined> {
    const held = this.#memory.boundary(key);
    if (held) return Promise.resolve(held);
    const loading = this.#loading.get(key) ?? this.#load(key).finally(() => this.#loading.delete(key));
    this.#loading.set(key, loading);
    return loading;
  }

  async #load(key: string): Promise<Region | undefined> {
    const region = fromText(await this.#get(this.#keys.boundary(key)), decodeBoundary);
    if (region?.key !== key) return void this.#onMissing(key);
    await inSlices(this.#clock, region.prepare());
    return region;
  }

  async #members(lists: readonly string[]): Promise<string[]> {
    const now = this.#clock.now();
    // In a Cluster, one shard that is away must not hide what the others have.
    return (await Promise.all(lists.map((list) => this.#store.members(list, now).catch(() => [])))).flat();
  }

  #fetch(candidates: ReadonlyMap<string, string>): Promise<StoredEntry[]>[] {
    return [...candidates].map(([id, boundary]) => this.#joined(id, this.#entry(id), [boundary]));
  }

  /** The entry with its boundaries, or nothing. */
  async #joined(
    id: string,
    entry: Unjoined | undefined | Promise<Unjoined | undefined>,
    keys: readonly string[],
  ): Promise<StoredEntry[]> {
    const [unjoined, regions] = await Promise.all([entry, Promise.all(keys.map((key) => this.boundary(key)))]);
    const stored = unjoined?.join((key) => regions[keys.indexOf(key)]);
    // A sound record under the wrong key would answer for another question.
    return stored && entryOf(stored).id === id ? [stored] : [];
  }

  async #entry(id: string): Promise<Unjoined | undefined> {
    return fromText(await this.#get(this.#keys.entry(id)), ({ entry }) => decodeEntry(entry));
  }

  #get(key: string): Promise<string | undefined> {
    return this.#store.get(key).catch(() => undefined);
  }
}

/** From the id of each entry worth fetching to the key of its boundary. Areas come first, then the narrowest. */
function candidatesOf(members: readonly string[], fitBy: (hint: string) => number | undefined): Map<string, string> {
  const fitting = members.flatMap((member) => {
    const [, id, boundary, hint] = /^([ar][\da-f]{32}) ([\da-f]{32}) (\S+)$/.exec(member) ?? [];
    const fit = hint === undefined ? undefined : fitBy(hint);
    return fit === undefined ? [] : [{ id, boundary, fit }];
  });
  fitting.sort((a, b) => a.id.charCodeAt(0) - b.id.charCodeAt(0) || a.fit - b.fit);
  return new Map(fitting.slice(0, MAX_CANDIDATES).map(({ id, boundary }) => [id, boundary]));
}
