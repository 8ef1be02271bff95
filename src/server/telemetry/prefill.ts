/** Prefill's metrics and its lines in the log. */
import type { Logger } from 'pino';
import { Gauge, type Registry } from 'prom-client';
import type { Prefill, PrefillStatus } from '../../prefill/prefill.js';
import type { PassReport } from '../../prefill/round.js';

/** Without `cache.prefill` the gauges have no series, so that no alert on them can fire. */
export function prefillMetrics(registry: Registry, prefill: Prefill): void {
  const gauge = (
    name: string,
    help: string,
    labelNames: string[],
    read: (gauge: Gauge, status: PrefillStatus) => void,
  ) =>
    new Gauge({
      name,
      help,
      labelNames,
      registers: [registry],
      collect() {
        const { status } = prefill;
        this.reset();
        // A gauge without labels is reset to 0.
        this.remove({});
        if (status) read(this, status);
      },
    });
  const ofRound = (name: string, help: string, read: (status: PrefillStatus) => number): Gauge =>
    gauge(name, help, [], (gauge, status) => gauge.set(read(status)));
  const ofPass = (name: string, help: string, read: (pass: PassReport) => number): Gauge =>
    gauge(name, help, ['source', 'service'], (gauge, { passes }) => {
      for (const pass of passes) gauge.set({ source: pass.source, service: pass.service }, read(pass));
    });

  ofRound('lost_prefill_progress_ratio', 'How far the latest round of prefill is.', ({ progress }) => progress);
  ofRound(
    'lost_prefill_age_seconds',
    'Since a round last ended with no place failing, or else since prefill began.',
    ({ age }) => age / 1000,
  );
  ofRound('lost_prefill_interval_seconds', 'cache.prefill.every.', ({ every }) => every / 1000);
  ofPass('lost_prefill_covered_ratio', 'The share of the rows or the ground that got a route.', (pass) => pass.covered);
  ofPass('lost_prefill_failures', 'Places that failed, and will be asked about again.', (pass) => pass.failures);
}

export function logPrefill(logger: Logger, report: PassReport): void {
  if (report.failures > 0) logger.warn(report, 'prefill failed at some places, and will ask about them again');
  else if (report.covered === 0) logger.warn(report, 'prefill got no route that the cache can keep');
  else logger.info(report, 'prefill has gone through a source');
}
