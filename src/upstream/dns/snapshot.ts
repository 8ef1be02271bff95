import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { writeAtomically } from '../../runtime/atomic-file.js';
import type { Clock } from '../../runtime/clock.js';
import { PeriodicTask } from '../../runtime/periodic-task.js';
import { seal, unseal } from '../../runtime/sealed-line.js';
import { type LastGoodAnswers, MAX_DNS_NAMES } from './cache.js';
import type { NaptrRule } from './naptr.js';

const HEADER = { format: 'lost-resolver-dns', version: 1 };
/** For changes that are not urgent, and the longest wait after a write that failed. */
const INTERVAL_MS = 60_000;

/** A line of the file, as docs/storage.md describes it. */
type Line = Partial<typeof HEADER> & {
  readonly name: string;
  readonly naptr?: readonly NaptrRule[];
  readonly addresses?: readonly string[];
};

export interface DnsSnapshotProblem {
  readonly action: 'read' | 'write';
  readonly file: string;
  readonly problem: string;
}

/** Keeps the last good DNS answers in a file over restarts. Whatever goes wrong is reported, and DNS works on. */
export class DnsSnapshot {
  readonly #file: string;
  readonly #report: (problem: DnsSnapshotProblem) => void;
  readonly #writing: PeriodicTask;
  readonly #rules = new LRUCache<string, readonly NaptrRule[]>({ max: MAX_DNS_NAMES });
  readonly #addresses = new LRUCache<string, readonly string[]>({ max: MAX_DNS_NAMES });
  #changed = false;

  readonly naptr = this.#watched(this.#rules);
  readonly addresses = this.#watched(this.#addresses);

  constructor(directory: string, clock: Clock, report: (problem: DnsSnapshotProblem) => void) {
    this.#file = join(directory, 'dns.snapshot');
    this.#report = report;
    this.#writing = new PeriodicTask(clock, INTERVAL_MS, () => this.#write());
  }

  async open(): Promise<void> {
    await this.#read().catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') this.#report({ action: 'read', file: this.#file, problem: error.message });
    });
  }

  async close(): Promise<void> {
    await this.#writing.stop();
    await this.#write();
  }

  #watched<T>(answers: LRUCache<string, readonly T[]>): LastGoodAnswers<T> {
    return {
      get: (name) => answers.get(name),
      set: (name, records) => {
        const before = answers.get(name) ?? [];
        if (isDeepStrictEqual(before, records)) return;
        answers.set(name, records.length ? records : undefined);
        this.#changed = true;
        // Many DNS servers rotate their records in every answer, which is not worth a write of its own.
        if (!differOnlyInOrder(before, records) && !this.#writing.isFailing) this.#writing.wake();
      },
    };
  }

  async #read(): Promise<void> {
    const texts = (await readFile(this.#file, 'utf8')).trimEnd().split(/\r?\n/);
    const lines = texts.map((text) => unseal(text) as Line | undefined);
    const [header, ...answers] = lines;
    if (header && (header.format !== HEADER.format || header.version !== HEADER.version)) {
      await rename(this.#file, `${this.#file}.unread`);
      throw new Error(`its version is ${header.version}, which is unknown; it is kept as ${this.#file}.unread`);
    }
    for (const line of header ? answers : []) {
      if (line?.naptr) this.#rules.set(line.name, line.naptr);
      if (line?.addresses) this.#addresses.set(line.name, line.addresses);
    }
    if (lines.includes(undefined)) throw new Error(`line ${lines.indexOf(undefined) + 1} is damaged`);
  }

  async #write(): Promise<boolean> {
    if (!this.#changed) return true;
    this.#changed = false;
    try {
      // Copied, since answers come in while the file is written. The least recently used are first.
      await writeAtomically(this.#file, linesOf([...this.#rules].reverse(), [...this.#addresses].reverse()));
      return true;
    } catch (error) {
      this.#changed = true;
      this.#report({ action: 'write', file: this.#file, problem: (error as Error).message });
      return false;
    }
  }
}

function* linesOf(rules: [string, Line['naptr']][], hosts: [string, Line['addresses']][]): Generator<string> {
  yield `${seal(HEADER)}\n`;
  for (const [name, naptr] of rules) yield `${seal({ name, naptr })}\n`;
  for (const [name, addresses] of hosts) yield `${seal({ name, addresses })}\n`;
}

function differOnlyInOrder<T>(a: readonly T[], b: readonly T[]): boolean {
  const sorted = (records: readonly T[]) => records.map((record) => JSON.stringify(record)).sort();
  return isDeepStrictEqual(sorted(a), sorted(b));
}
