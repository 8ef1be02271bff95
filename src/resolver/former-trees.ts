import { LRUCache } from 'lru-cache';
import type { Tree } from '../cache/question.js';
import type { CoverageRecord, ServerRecord } from '../coverage/records/record.js';

/** Of single trees, and again of lists of several. Each costs a miss further lookups, also in Redis. */
const MAX_FORMER = 3;
/** Thousands of trees may share a stand-by server. */
const MAX_PER_SERVER = 16;
const MAX_LISTS = 1000;

type TreeList = readonly Tree[];

/**
 * Entries are stored under the names of their trees, and an edit such as a stand-by server gives a tree a new name.
 * This remembers the old names, so that the edit takes no route away.
 */
export class FormerTrees {
  /** By the name of a tree in the table: the lists that its queries may have gone to before, the newest first. */
  #byTree = new Map<string, readonly TreeList[]>();
  /** The lists of several trees that queries have gone to. A table does not say which of its records meet. */
  readonly #used = new LRUCache<string, TreeList>({ max: MAX_LISTS });

  noteUse(trees: readonly ServerRecord[]): void {
    const name = trees.length > 1 && nameOf(trees);
    if (name && !this.#used.get(name)) this.#used.set(name, trees.map(named));
  }

  noteEdit(before: readonly CoverageRecord[], after: readonly CoverageRecord[]): void {
    const [old, current] = [treesIn(before), treesIn(after)];
    if (old.size === current.size && [...old.keys()].every((name) => current.has(name))) return;
    const used = groupedBy([...this.#used.values()], ([first]) => [first.tree]);
    const byServer = groupedBy([...old.values()], ({ servers }) => servers.map((server) => server.toLowerCase()));
    const listsOf = (tree: Tree): TreeList[] => [[named(tree)], ...(used.get(tree.tree) ?? [])];

    const byTree = new Map<string, readonly TreeList[]>();
    for (const [name, tree] of current) {
      const sharing = tree.servers.flatMap(
        (server) => byServer.get(server.toLowerCase())?.slice(0, MAX_PER_SERVER) ?? [],
      );
      // Two trees that are in both tables have ground of their own, even if they share a server.
      const predecessors = old.has(name) ? [tree, ...sharing.filter((other) => !current.has(other.tree))] : sharing;
      const lists = [
        ...predecessors.flatMap(listsOf),
        ...predecessors.flatMap((one) => this.#byTree.get(one.tree) ?? []),
      ];
      byTree.set(name, capped(lists, name));
    }
    this.#byTree = byTree;
    this.#used.clear();
  }

  readonly listsBefore = (trees: TreeList): TreeList[] =>
    this.#byTree.get(trees[0].tree)?.filter((list) => nameOf(list) !== nameOf(trees)) ?? [];
}

/** The tree's own name takes no other's place. */
function capped(lists: readonly TreeList[], own: string): TreeList[] {
  const distinct = [...new Map(lists.map((list) => [nameOf(list), list])).values()];
  return [
    ...distinct.filter((list) => nameOf(list) === own),
    ...distinct.filter((list) => list.length === 1 && nameOf(list) !== own).slice(0, MAX_FORMER),
    ...distinct.filter((list) => list.length > 1).slice(0, MAX_FORMER),
  ];
}

function groupedBy<T>(items: readonly T[], keysOf: (item: T) => readonly string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key) ?? [];
      groups.set(key, group);
      group.push(item);
    }
  }
  return groups;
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
