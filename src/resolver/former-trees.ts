import { LRUCache } from 'lru-cache';
import type { Tree } from '../cache/question.js';
import type { CoverageRecord, ServerRecord } from '../coverage/records/record.js';

/** Each costs a miss further lookups, also in Redis. */
const MAX_FORMER = 3;
const MAX_SERVERS = 10_000;
const MAX_LISTS = 1000;

/**
 * Entries are stored under the names of their trees, and an edit such as a stand-by server gives a tree a new name.
 * This remembers the old names, so that the edit takes no route away.
 */
export class FormerTrees {
  /** By a server of the first tree, in lower case: lists of trees as they were, the newest first. */
  readonly #byServer = new LRUCache<string, readonly (readonly Tree[])[]>({ max: MAX_SERVERS });
  /** The lists of several trees that queries have gone to. A table does not say which of its records meet. */
  readonly #used = new LRUCache<string, readonly Tree[]>({ max: MAX_LISTS });

  noteUse(trees: readonly ServerRecord[]): void {
    const name = trees.length > 1 && nameOf(trees);
    if (name && !this.#used.get(name)) this.#used.set(name, trees.map(named));
  }

  noteEdit(before: readonly CoverageRecord[], after: readonly CoverageRecord[]): void {
    const [old, current] = [treesIn(before), treesIn(after)];
    if (old.size === current.size && [...old.keys()].every((name) => current.has(name))) return;
    for (const list of [...[...old.values()].map((tree) => [named(tree)]), ...this.#used.values()]) {
      for (const server of list[0].servers) {
        const others =
          this.#byServer.get(server.toLowerCase())?.filter((other) => nameOf(other) !== nameOf(list)) ?? [];
        this.#byServer.set(server.toLowerCase(), [list, ...others].slice(0, MAX_FORMER + 1));
      }
    }
    this.#used.clear();
  }

  /** The other lists whose first tree had a server of this list's first tree. */
  readonly listsBefore = (trees: readonly Tree[]): (readonly Tree[])[] => {
    if (this.#byServer.size === 0) return [];
    const lists = trees[0].servers.flatMap((server) => this.#byServer.get(server.toLowerCase()) ?? []);
    const byName = new Map(lists.map((list) => [nameOf(list), list]));
    byName.delete(nameOf(trees));
    return [...byName.values()].slice(0, MAX_FORMER);
  };
}

function treesIn(records: readonly CoverageRecord[]): Map<string, ServerRecord> {
  return new Map(records.flatMap((record) => (record.kind === 'server' ? [[record.tree, record]] : [])));
}

/** Without the record's region, which would stay in memory after the reload. */
function named({ tree, exact, servers }: Tree): Tree {
  return { tree, exact, servers };
}

function nameOf(trees: readonly Tree[]): string {
  return trees.map(({ tree }) => tree).join();
}
