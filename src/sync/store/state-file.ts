import { copyFile, open } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../runtime/atomic-file.js';
import type { Clock } from '../../runtime/clock.js';
import type { ReportSync } from '../events.js';
import { readMappings } from '../intake/reader.js';
import { isNarrowed, mandateOf, type Peer, type SyncOptions } from '../options.js';
import { digestOf, type LedgerEntry, ledgerKeyOf } from './entry.js';
import { decode, encode, type StoredPeer, type StoredState } from './format.js';

/** The state could not be written, so nothing has changed. It has been reported. */
export class StorageError extends Error {}

/** The entries on disk. The file is replaced whole, so a message is in it entirely or not at all. */
export class StateFile {
  readonly #file: string;
  readonly #options: SyncOptions;
  readonly #report: ReportSync;
  readonly #peers: readonly StoredPeer[];

  constructor(folder: string, options: SyncOptions, report: ReportSync) {
    this.#file = join(folder, 'sync.state');
    this.#options = options;
    this.#report = report;
    this.#peers = options.peers.map((peer) => ({
      name: peer.name,
      credential: digestOf(`${peer.cert} ${peer.token}`),
      trust: digestOf(JSON.stringify([mandateOf(peer), peer.sources.map((source) => options.signers.get(source))])),
    }));
  }

  async write(entries: Iterable<LedgerEntry>): Promise<void> {
    await writeAtomically(this.#file, encode(this.#peers, entries)).catch((error: Error) => {
      this.#report({ event: 'storage', problem: `${this.#file} could not be written: ${error.message}` });
      throw new StorageError('the records could not be stored');
    });
  }

  /** What is stored, as far as today's configuration would accept it. */
  async read(clock: Clock, signal: AbortSignal): Promise<LedgerEntry[]> {
    const stored = await this.#decode();
    const lists = [stored.entries.filter(({ peer }) => peer === undefined)];
    for (const then of stored.peers) {
      const now = this.#successorOf(then, stored.peers);
      const peer = this.#options.peers.find(({ name }) => name === now?.name);
      const entries = stored.entries.filter((entry) => entry.peer === then.name);
      if (peer) lists.push(await this.#restore(entries, peer, now?.trust === then.trust, clock, signal));
    }
    const entries = lists.flat();
    const dropped = stored.entries.length - entries.length;
    if (dropped > 0) {
      const problem = `${dropped} stored entries were dropped, since sync.peers and sync.signers no longer allow them`;
      this.#report({ event: 'storage', problem });
    }
    return entries;
  }

  /** A peer may change its name or renew its certificate. No other peer inherits what a removed one sent. */
  #successorOf(then: StoredPeer, all: readonly StoredPeer[]): StoredPeer | undefined {
    const isRenewed = ({ name, credential }: StoredPeer, i: number): boolean =>
      name === then.name && this.#options.peers[i].isNamed && !all.some((other) => other.credential === credential);
    return this.#peers.find(({ credential }) => credential === then.credential) ?? this.#peers.find(isRenewed);
  }

  /**
   * Rebuilds stored entries' records. Under unchanged rules they are not checked again, since verifying a country's
   * signatures would hold up the start.
   */
  async #restore(
    entries: LedgerEntry[],
    peer: Peer,
    sameRules: boolean,
    clock: Clock,
    signal: AbortSignal,
  ): Promise<LedgerEntry[]> {
    const rules = sameRules ? {} : { mandate: mandateOf(peer), signers: this.#options.signers };
    const mappings = entries.map(({ xml }) => xml).filter(Boolean);
    const { accepted } = await readMappings(mappings, { peer: peer.name, rules, clock, signal });
    const read = new Map(accepted.map((entry) => [ledgerKeyOf(entry), entry]));
    return entries.flatMap((entry) => {
      const again = entry.xml ? read.get(ledgerKeyOf(entry)) : entry;
      if (!again) return [];
      const restored: LedgerEntry = { ...entry, peer: peer.name, record: again.record, rank: again.rank };
      if (sameRules || entry.kind === 'record') return [restored];
      // A tombstone does not say what it deleted, so under changed rules it must not block records from other peers.
      if (entry.kind !== 'deletion') return [];
      return [isNarrowed(peer) ? { ...restored, kind: 'unmatched', xml: '' } : restored];
    });
  }

  async #decode(): Promise<StoredState> {
    let stored: StoredState;
    try {
      const handle = await open(this.#file);
      stored = await decode(handle.readLines()).finally(() => handle.close());
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      stored = { peers: [], entries: [], problem: code === 'ENOENT' ? undefined : message };
    }
    if (stored.problem) {
      this.#report({ event: 'storage', problem: `${this.#file} could not be read whole: ${stored.problem}` });
      // Keep a copy: the next change overwrites the file, which a later release may have written.
      await copyFile(this.#file, `${this.#file}.unread`).catch(() => {});
    }
    return stored;
  }
}
