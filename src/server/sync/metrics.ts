import { Counter, Gauge, type Registry } from 'prom-client';
import type { SyncEvent } from '../../sync/events.js';
import { REJECTION_REASONS } from '../../sync/intake/refusal.js';
import type { PeerState } from '../../sync/sync.js';

/** Adds the metrics of LoST-Sync, and returns what counts its events. Every `peer` is a name from the configuration. */
export function syncMetrics(registry: Registry, states: () => readonly PeerState[]): (event: SyncEvent) => void {
  const registers = [registry];
  const gauge = (name: string, help: string, read: (state: PeerState) => number): Gauge =>
    new Gauge({
      name,
      help,
      labelNames: ['peer'],
      registers,
      collect() {
        for (const state of states()) this.set({ peer: state.name }, read(state));
      },
    });
  gauge(
    'lost_sync_last_success_timestamp_seconds',
    'When we last were in step with a peer; 0 if not since the start.',
    ({ lastSuccess = 0 }) => lastSuccess / 1000,
  );
  gauge('lost_sync_records', 'Records that we hold from a peer.', ({ records }) => records);
  const refusals = new Counter({
    name: 'lost_sync_refusals_total',
    help: 'Messages that we refused, and answers of which we left a part out.',
    labelNames: ['peer', 'reason'],
    registers,
  });
  // An alert on a rise cannot see the first event of a series that did not exist before it.
  for (const { name } of states()) for (const reason of REJECTION_REASONS) refusals.inc({ peer: name, reason }, 0);

  return (event) => {
    if (event.event === 'refused') refusals.inc({ peer: event.peer, reason: event.reason });
    else if (event.event === 'stranger') refusals.inc({ peer: '(unknown)', reason: 'stranger' });
  };
}
