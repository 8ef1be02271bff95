import type { Logger } from 'pino';
import type { SyncEvent } from '../../sync/events.js';

/** Every change to the table leaves a line, so that a route can be explained later. */
export function logSync(logger: Logger, { event, ...facts }: SyncEvent): void {
  if (event === 'learned') logger.info(facts, 'records were learned from a peer');
  else if (event === 'published') logger.info(facts, 'our changed records were published');
  else if (event === 'refused') logger.warn(facts, "a peer's records were refused");
  else if (event === 'stranger') logger.warn(facts, 'a stranger tried to sync');
  else if (event === 'failed') logger.warn(facts, 'sync with a peer failed');
  else if (event === 'storage') logger.error(facts, 'a problem with the stored records of sync');
}
