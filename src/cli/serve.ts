import { ConfigError, loadSettings } from '../config/load.js';
import { StartError } from '../server/listener.js';
import { Log } from '../server/log.js';
import { startService } from '../server/service.js';
import { untilStopped } from './signals.js';

/** All that this prints is JSON lines, a failure to start included. */
export async function serve(file: string): Promise<void> {
  // A closed pipe must not end the process.
  process.stdout.on('error', () => {});
  try {
    const settings = await loadSettings(file);
    const log = new Log(settings.config.log, process.stdout);
    const service = await startService(settings, log);
    const stopped = untilStopped();
    const { url, adminUrl: admin } = service;
    log.logger.info({ name: settings.config.name, url, admin, records: settings.coverage.records.length }, 'serving');
    log.logger.info({ signal: await stopped }, 'stopping');
    await service.close();
  } catch (error) {
    if (!(error instanceof ConfigError || error instanceof StartError)) throw error;
    const { logger } = new Log({ level: 'fatal', queries: false }, process.stderr);
    for (const problem of error instanceof ConfigError ? error.problems : [error.message]) logger.fatal(problem);
    process.exitCode = 1;
  }
}
