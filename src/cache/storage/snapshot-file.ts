import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../runtime/atomic-file.js';
import type { Clock } from '../../runtime/clock.js';
import { inSlices } from '../../runtime/slices.js';
import type { CacheEvent } from '../events.js';
import { type Restored, type SnapshotLines, UnknownVersion } from './snapshot.js';

/** What a crash can lose. */
const INTERVAL_MS = 60_000;

/** What the file needs of the cache. */
export interface SnapshotSource {
  /** Goes up whenever something changes that a snapshot would hold. */
  readonly changes: number;
  /** Goes up with every flush and contradiction. */
  readonly withdrawals: number;
  snapshot(): Iterable<string>;
  restore(lines: SnapshotLines, outdated: boolean): Promise<Restored>;
  indexBoundaries(): Iterable<unknown>;
}

/** Keeps the cache in a file over restarts. Whatever goes wrong is reported, and the cache works on. */
export class SnapshotFile {
  readonly #file: string;
  /** Where the file is put when it lacks a flush or contradiction and cannot be replaced. */
  readonly #outdatedFile: string;
  readonly #cache: SnapshotSource;
  readonly #clock: Clock;
  readonly #report: (event: CacheEvent) => void;
  #savedChanges = 0;
  #savedWithdrawals = 0;
  #saving: Promise<void> = Promise.resolve();
  #cancel: (() => void) | undefined;

  constructor(directory: string, cache: SnapshotSource, clock: Clock, report: (event: CacheEvent) => void) {
    this.#file = join(directory, 'cache.snapshot');
    this.#outdatedFile = `${this.#file}.outdated`;
    this.#cache = cache;
    this.#clock = clock;
    this.#report = report;
  }

  /** Reads the file, and from then on writes it every minute in which the cache has changed. */
  async open(): Promise<void> {
    if (!(await this.#read(this.#file))) await this.#read(this.#outdatedFile);
    this.#savedChanges = this.#cache.changes;
    this.#savedWithdrawals = this.#cache.withdrawals;
    this.#schedule();
    inSlices(this.#clock, this.#index()).catch((error: Error) => this.#problem('read', error.message));
  }

  /** Writes now, after any write that is under way. */
  save(): Promise<void> {
    this.#saving = this.#saving.then(() => this.#write());
    return this.#saving;
  }

  close(): Promise<void> {
    this.#cancel?.();
    this.#cancel = undefined;
    return this.save();
  }

  #schedule(): void {
    let busy = false;
    const tick = (): void => {
      this.#cancel = this.#clock.after(INTERVAL_MS, tick);
      // On a disk that hangs, writes would queue without end.
      if (busy) return;
      busy = true;
      this.save().then(() => {
        busy = false;
      });
    };
    this.#cancel = this.#clock.after(INTERVAL_MS, tick);
  }

  /** Indexes boundaries behind the first queries, so that neither the start nor a caller waits for a large boundary. It ends at `close`. */
  *#index(): Generator<unknown> {
    for (const _ of this.#cache.indexBoundaries()) {
      if (!this.#cancel) return;
      yield;
    }
  }

  /** False if there is no such file. */
  async #read(file: string): Promise<boolean> {
    let handle: FileHandle | undefined;
    try {
      handle = await open(file);
      const { entries, damage } = await this.#cache.restore(handle.readLines(), file === this.#outdatedFile);
      if (damage) this.#problem('read', damage);
      this.#report({ event: 'snapshot', action: 'read', file, entries });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT') return false;
      const kept = error instanceof UnknownVersion && (await renamed(file, `${file}.unread`));
      this.#problem('read', kept ? `${message}; it is kept as ${file}.unread` : message);
    } finally {
      await handle?.close();
    }
    return true;
  }

  async #write(): Promise<void> {
    const { changes, withdrawals } = this.#cache;
    if (changes === this.#savedChanges) return;
    try {
      await writeAtomically(this.#file, this.#cache.snapshot());
      this.#savedChanges = changes;
      this.#savedWithdrawals = withdrawals;
      await rm(this.#outdatedFile, { force: true });
      this.#report({ event: 'snapshot', action: 'write', file: this.#file });
    } catch (error) {
      // As on a full disk. The old file could stay for days, and then bring back routes that are known to be wrong.
      const setAside = withdrawals !== this.#savedWithdrawals && (await renamed(this.#file, this.#outdatedFile));
      const cause = error instanceof Error ? error.message : String(error);
      const note = `; the old one lacks a flush or contradiction, and is kept as ${this.#outdatedFile} for last resorts`;
      this.#problem('write', setAside ? cause + note : cause);
    }
  }

  #problem(action: 'read' | 'write', problem: string): void {
    this.#report({ event: 'snapshot', action, file: this.#file, problem });
  }
}

function renamed(from: string, to: string): Promise<boolean> {
  return rename(from, to).then(
    () => true,
    () => false,
  );
}
