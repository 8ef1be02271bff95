import type { Clock } from '../runtime/clock.js';
import type { CacheEvent } from './events.js';
import type { Fleet } from './fleet/fleet.js';
import type { CacheOptions } from './options.js';
import type { CacheState } from './state.js';

/** What the parts that apply the cache's rules have in common. `Cache` makes it, once. */
export interface CacheContext {
  readonly options: CacheOptions;
  readonly clock: Clock;
  readonly state: CacheState;
  /** Undefined without Redis. */
  readonly fleet: Fleet | undefined;
  readonly report: (event: CacheEvent) => void;
}
