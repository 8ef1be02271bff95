/** The figures in the header and the Health panel, kept current. */
import { admin, messageOf } from '../admin.js';
import type { Health } from '../api-types.js';
import { byId, update } from '../dom.js';
import type { ShowOnMap } from '../map/base-map.js';
import { glanceAt } from './glance.js';
import { prefillFigures } from './prefill.js';
import { checkFigures, contradictionList, plannedChanges, queryFigures, reasonList, storeFigures } from './sections.js';
import { peerList, serverList, troubleIn } from './servers.js';
import { type Traffic, trafficOf, WINDOW_SECONDS } from './traffic.js';

const POLL_MS = 2000;
/** Old figures must not pass for current figures for long. */
const TIMEOUT_MS = 10_000;

export function watchHealth(visit: ShowOnMap): void {
  let readings: Health[] = [];
  const poll = async (): Promise<void> => {
    const offline = byId('offline');
    try {
      const now = await admin<Health>('GET', 'console/health', { timeout: TIMEOUT_MS });
      // A reading with a greater uptime is from before a restart.
      readings = [
        ...readings.filter(({ uptime }) => uptime < now.uptime && uptime >= now.uptime - WINDOW_SECONDS),
        now,
      ];
      show(now, trafficOf(now, readings[0]), visit);
      offline.hidden = true;
    } catch (error) {
      update(offline, `These figures are old: ${messageOf(error)}. Check that it runs; this page keeps trying.`);
      offline.hidden = false;
    }
    // A rate takes two readings, so the second comes soon.
    setTimeout(poll, readings.length === 1 && offline.hidden ? POLL_MS / 4 : POLL_MS);
  };
  poll();
}

function show(health: Health, recent: Traffic, visit: ShowOnMap): void {
  update(byId('glance'), ...glanceAt(health, recent));
  update(byId('trouble'), ...troubleIn(health));
  update(byId('planned'), ...plannedChanges(health));
  update(byId('queries'), ...queryFigures(recent, trafficOf(health)));
  update(byId('prefill'), ...prefillFigures(health, visit));
  update(byId('checks'), ...checkFigures(health));
  update(byId('contradictions'), contradictionList(health, visit));
  update(byId('reasons'), reasonList(health));
  update(byId('stores'), storeFigures(health));
  update(byId('peers'), ...peerList(health));
  update(byId('servers'), ...serverList(health));
}
