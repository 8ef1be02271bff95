import { CIVIC_NAMES, type CivicFields } from '../civic.js';

interface Branch<T> {
  items: Set<T> | undefined;
  /** By the name of the next element, then by its value. */
  next: Map<string, Map<string, Branch<T>>> | undefined;
}

/** Civic boundaries in a tree of their RFC 5139 elements, so that a search is quick whichever of them differ. */
export class CivicIndex<T> {
  readonly #root: Branch<T> = { items: undefined, next: undefined };

  get isEmpty(): boolean {
    return isBare(this.#root);
  }

  add(boundary: CivicFields, item: T): void {
    let branch = this.#root;
    for (const [name, value] of pathOf(boundary)) {
      branch.next ??= new Map();
      const values = branch.next.get(name) ?? new Map<string, Branch<T>>();
      branch.next.set(name, values);
      branch = values.get(value) ?? { items: undefined, next: undefined };
      values.set(value, branch);
    }
    branch.items ??= new Set();
    branch.items.add(item);
  }

  remove(boundary: CivicFields, item: T): void {
    prune(this.#root, pathOf(boundary), item);
  }

  /** Visits at least the boundaries that the address matches, until `visit` says true. */
  someMatching(address: CivicFields, visit: (item: T) => boolean): boolean {
    return walk(this.#root, address, false, visit);
  }

  /** Visits at least the boundaries that agree with this one, until `visit` says true. */
  someAgreeing(boundary: CivicFields, visit: (item: T) => boolean): boolean {
    return walk(this.#root, boundary, true, visit);
  }
}

function pathOf(boundary: CivicFields): [string, string][] {
  const path: [string, string][] = [];
  for (const name of CIVIC_NAMES) {
    const value = boundary.get(name);
    if (value) path.push([name, value]);
  }
  return path;
}

function walk<T>(branch: Branch<T>, fields: CivicFields, absentIsAny: boolean, visit: (item: T) => boolean): boolean {
  if (branch.items) {
    for (const item of branch.items) if (visit(item)) return true;
  }
  if (!branch.next) return false;
  for (const [name, values] of branch.next) {
    const value = fields.get(name);
    if (value) {
      const next = values.get(value);
      if (next && walk(next, fields, absentIsAny, visit)) return true;
    } else if (absentIsAny && value === undefined) {
      for (const next of values.values()) if (walk(next, fields, absentIsAny, visit)) return true;
    }
  }
  return false;
}

function prune<T>(branch: Branch<T>, path: readonly [string, string][], item: T): void {
  if (path.length === 0) {
    branch.items?.delete(item);
    if (branch.items?.size === 0) branch.items = undefined;
    return;
  }
  const [[name, value], ...rest] = path;
  const values = branch.next?.get(name);
  const next = values?.get(value);
  if (!values || !next) return;
  prune(next, rest, item);
  if (isBare(next)) values.delete(value);
  if (values.size === 0) branch.next?.delete(name);
  if (branch.next?.size === 0) branch.next = undefined;
}

function isBare<T>(branch: Branch<T>): boolean {
  return !branch.items && !branch.next;
}
