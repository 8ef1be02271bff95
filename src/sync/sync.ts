/** LoST-Sync (RFC 6739): publishes our records, learns those of our peers, and makes one table of both. */
import { setMaxListeners } from 'node:events';
import type { CoverageRecord } from '../coverage/records/record.js';
import { Calendar } from '../coverage/table/calendar.js';
import { CoverageTable } from '../coverage/table/table.js';
import type { Clock } from '../runtime/clock.js';
import { PeriodicTask } from '../runtime/periodic-task.js';
import { inSlices } from '../runtime/slices.js';
import { DnsClient } from '../upstream/dns/client.js';
import { Hosts } from '../upstream/dns/hosts.js';
import type { TlsOptions } from '../upstream/http/dialer.js';
import type { ReportSync } from './events.js';
import { Intake } from './intake/intake.js';
import { RejectedMessage } from './intake/refusal.js';
import type { Peer, SyncOptions } from './options.js';
import { PeerClient } from './peer/client.js';
import { PeerSchedule } from './peer/schedule.js';
import { PeerStatus } from './peer/status.js';
import { publicationOf } from './publish/publish.js';
import { isOfferedTo, type LedgerEntries, ledgerKeyOf, type Version } from './store/entry.js';
import { learnedRecords } from './store/learned-records.js';
import { Ledger } from './store/ledger.js';
import { StateFile, StorageError } from './store/state-file.js';
import { type Pieces, writeAcknowledgement, writeError, writeMappings, writeNotDeleted } from './wire/write.js';

export interface SyncedTable {
  readonly coverage: CoverageTable;
  /** Whether a record that has ended may route a call that nothing else can. */
  readonly isLastResort: (record: CoverageRecord, now: number) => boolean;
}

export interface PeerState {
  readonly name: string;
  readonly url?: string;
  /** Milliseconds since 1970. */
  readonly lastSuccess?: number;
  readonly records: number;
  readonly refusals: number;
  readonly lastError?: string;
}

export interface SyncParts {
  readonly clock: Clock;
  readonly report: ReportSync;
  /** Takes each new table. */
  readonly install: (table: SyncedTable) => void;
}

/** Owns the ledger and the exchanges with all peers, and installs a new coverage table whenever records change. */
export class Sync {
  readonly options: SyncOptions;
  readonly #parts: SyncParts;
  readonly #stop = new AbortController();
  readonly #ledger: Ledger;
  readonly #intake: Intake;
  readonly #dns: DnsClient;
  readonly #hosts: Hosts;
  readonly #peers = new Map<string, { readonly status: PeerStatus; readonly schedule?: PeerSchedule }>();
  readonly #publishing: PeriodicTask;
  #own: readonly CoverageRecord[] = [];
  #building: Promise<void> = Promise.resolve();
  #isPublished = false;
  #cancelStart: (() => void) | undefined;

  constructor(options: SyncOptions, parts: SyncParts) {
    const { clock, report } = parts;
    const file = options.stateDir ? new StateFile(options.stateDir, options, report) : undefined;
    this.options = options;
    this.#parts = parts;
    this.#ledger = new Ledger(file, clock, (changes) => this.#changed(changes));
    this.#dns = new DnsClient(options.dnsServers, clock);
    this.#hosts = new Hosts(this.#dns, clock);
    this.#publishing = new PeriodicTask(clock, options.interval, () => this.#publish());
    const shared = { options, ledger: this.#ledger, clock, report, stopping: this.#stop.signal };
    // The signal's listeners: a pull and a push for each peer, and the work that holds the ledger.
    setMaxListeners(2 * options.peers.length + 4, this.#stop.signal);
    this.#intake = new Intake(shared);
    for (const peer of options.peers) {
      const status = new PeerStatus(peer.name, clock, report);
      const client = peer.url === undefined ? undefined : new PeerClient(peer.url, peer, options, this.#hosts, clock);
      const schedule = client && new PeerSchedule({ ...shared, intake: this.#intake, peer, client, status });
      this.#peers.set(peer.name, { status, schedule });
    }
  }

  /** Installs a table of our own and the stored records, without contacting any peer. */
  async open(own: readonly CoverageRecord[]): Promise<void> {
    await this.#ledger.open(this.#stop.signal);
    this.#own = own;
    await this.#install();
  }

  start(): void {
    this.#publishing.wake();
    for (const { schedule } of this.#peers.values()) schedule?.start();
  }

  /** Takes up our records and TLS files after a reload. It does not wait for the changes to be published. */
  async reconfigure(own: readonly CoverageRecord[], tls: TlsOptions): Promise<void> {
    this.#own = own;
    await this.#install();
    for (const { schedule } of this.#peers.values()) schedule?.renew(tls);
    this.#publishing.wake();
  }

  /** The answer to a known peer's request. */
  async answer(peer: Peer, body: Promise<readonly Uint8Array[]>): Promise<Pieces> {
    const { name } = this.options;
    const { status, schedule } = this.#peers.get(peer.name) ?? {};
    try {
      const { message, notDeleted } = await this.#intake.take(peer, await body);
      if (message.type === 'getMappingsRequest') {
        const answer = this.#mappingsFor(peer, message.fingerprints);
        schedule?.pulled();
        if (!schedule || peer.sources.length === 0) status?.succeeded('request', true);
        return answer;
      }
      if (message.type !== 'pushMappings') throw new RejectedMessage('invalid', `<${message.type}> is no request`);
      status?.succeeded('request', true);
      return notDeleted.length > 0 ? writeNotDeleted(name, notDeleted) : writeAcknowledgement();
    } catch (error) {
      if (this.#stop.signal.aborted) return writeError(name, 'internalError', 'the guide is stopping');
      status?.failed('request', error);
      if (error instanceof RejectedMessage) return writeError(name, error.kind, error.message, error.culprits);
      const cause = error instanceof StorageError ? error.message : 'a fault in the resolver; see its log';
      return writeError(name, 'internalError', cause);
    } finally {
      schedule?.peerCalled();
    }
  }

  states(): PeerState[] {
    const counts = new Map<string | undefined, number>();
    for (const { peer, record } of this.#ledger.entries.values())
      if (record) counts.set(peer, (counts.get(peer) ?? 0) + 1);
    return this.options.peers.map(({ name, url }) => {
      const { lastSuccess, refusals = 0, lastError } = this.#peers.get(name)?.status ?? {};
      return { name, url, lastSuccess, records: counts.get(name) ?? 0, refusals, lastError };
    });
  }

  async close(): Promise<void> {
    this.#stop.abort();
    this.#hosts.close();
    this.#dns.close();
    await Promise.all([this.#publishing.stop(), ...[...this.#peers.values()].map(({ schedule }) => schedule?.close())]);
    this.#cancelStart?.();
    await this.#ledger.runExclusive(async () => {});
  }

  /** RFC 6739 §4.2, which has no way to report a deletion. */
  #mappingsFor(peer: Peer, fingerprints: readonly Version[]): Pieces {
    // The peer would take an answer without our records to mean that they are gone.
    if (!this.#isPublished) throw new StorageError('our own records are not published yet');
    const has = new Map(fingerprints.map((version) => [ledgerKeyOf(version), version.updated]));
    const newer = [...this.#ledger.entries].flatMap(([key, entry]) =>
      entry.kind === 'record' && isOfferedTo(entry, peer.name) && entry.updated > (has.get(key) ?? -Infinity)
        ? [entry]
        : [],
    );
    return writeMappings('getMappingsResponse', newer);
  }

  #publish(): Promise<boolean> {
    const { clock, report } = this.#parts;
    const { signal } = this.#stop;
    const publish = async (): Promise<boolean> => {
      const [own, now] = [this.#own, clock.now()];
      const changes = await publicationOf(own, this.#ledger.entries, this.options, clock, signal);
      await this.#ledger.commit(changes);
      this.#isPublished = true;
      const records = [...changes.values()].filter(({ kind }) => kind === 'record').length;
      if (changes.size > 0) report({ event: 'published', records, deletions: changes.size - records });
      for (const { schedule } of this.#peers.values()) schedule?.changed();

      // A record that starts before the next round is published on time.
      const wait = new Calendar(own).nextDate(now) - clock.now();
      this.#cancelStart?.();
      if (wait < this.options.interval) this.#cancelStart = clock.after(wait + 1, () => this.#publishing.wake());
      return true;
    };
    return this.#ledger.runExclusive(publish).catch((error: unknown) => {
      if (!signal.aborted && !(error instanceof StorageError)) report({ event: 'fault', error });
      return false;
    });
  }

  async #changed(changes: LedgerEntries): Promise<void> {
    if (![...changes.values()].some(({ peer }) => peer !== undefined)) return;
    await this.#install();
    for (const { schedule } of this.#peers.values()) schedule?.changed();
  }

  /** Builds one table at a time. Otherwise a table from before a reload could be installed last. */
  #install(): Promise<void> {
    const built = this.#building.then(() => this.#build());
    this.#building = built.catch(() => {});
    return built;
  }

  /** Our own records come first, and so win among equals. */
  async #build(): Promise<void> {
    const { clock, install } = this.#parts;
    const learned = await inSlices(clock, learnedRecords(this.#ledger.entries));
    install({
      coverage: await inSlices(clock, CoverageTable.inSteps([...this.#own, ...learned.keys()])),
      isLastResort: (record, now) => {
        const { end = Infinity } = record;
        const schedule = this.#peers.get(learned.get(record) ?? '')?.schedule;
        return schedule?.isUnreachable === true && end <= now && now < end + this.options.maxStale;
      },
    });
  }
}
