import { ConfigError, loadSettings } from '../../config/load.js';
import { systemClock, within } from '../../runtime/clock.js';
import { StartError } from '../../server/http/listener.js';
import { type Service, startService } from '../../server/service.js';
import { Log } from '../../server/telemetry/log.js';
import { LogOutput, standardOutput } from '../../server/telemetry/log-output.js';
import { withProgress } from '../progress.js';
import { untilStopped } from '../signals.js';

/** How long to wait for the last log lines to be written, in case the reader of standard output has stopped. */
const FLUSH_MS = 1000;

/** All that this prints is JSON lines, a failure to start included. */
export async function runServe(file: string): Promise<void> {
  const output = new LogOutput(standardOutput());
  let service: Service | undefined;
  let reloadDue = false;
  // From the first moment, since a SIGHUP without a handler ends the process.
  process.on('SIGHUP', () => {
    if (service) service.reload({ client: 'SIGHUP' });
    else reloadDue = true;
  });

  try {
    const started = await start(file, output);
    const stopped = untilStopped();
    service = started.service;
    if (reloadDue) service.reload({ client: 'SIGHUP' });
    started.log.logger.info({ signal: await stopped }, 'stopping');
  } catch (error) {
    if (!(error instanceof ConfigError || error instanceof StartError)) throw error;
    const { logger } = new Log({ level: 'fatal', queries: false, locations: false }, process.stderr);
    for (const problem of error instanceof ConfigError ? error.problems : [error.message]) logger.fatal(problem);
    process.exitCode = 1;
    return;
  }
  await service.close();
  await within(systemClock, FLUSH_MS, output.flush());
  // A blocked reader, or a reload that still reads its files, must not keep the process.
  process.exit(0);
}

/** Kept apart from `runServe`, whose variables would keep the first coverage table alive after a reload. */
async function start(file: string, output: LogOutput): Promise<{ service: Service; log: Log }> {
  const settings = await withProgress((onProgress) => loadSettings(file, { onProgress }));
  const log = new Log(settings.config.log, output);
  process.removeAllListeners('warning').on('warning', ({ message }) => log.logger.warn(message));
  const service = await startService(settings, log, () => loadSettings(file));
  const { url, adminUrl: admin } = service;
  log.logger.info({ name: settings.config.name, url, admin, records: settings.coverage.records.length }, 'serving');
  return { service, log };
}
