import type { Box } from '../location/location.js';
import type { Grade, Reason } from './grade.js';

/** Of the shared store. `read-only`: it refuses writes, as when it is full or has become a replica. */
export const FLEET_STATES = ['connecting', 'up', 'read-only', 'down'] as const;
export type FleetState = (typeof FLEET_STATES)[number];

/** What the cache has to tell the operator. None of it holds a caller's location. */
export type CacheEvent =
  | { readonly event: 'graded'; readonly grade: Grade; readonly reason?: Reason }
  | {
      readonly event: 'contradiction';
      /** It was a fresh area, which may have misrouted callers. */
      readonly fresh: boolean;
      readonly service: string;
      readonly source: string;
      readonly sourceId?: string;
      /** The boundary's key, unless it names one place. */
      readonly boundary?: string;
      readonly cached: string;
      readonly upstream: string;
      /** Around the contradicted boundary. */
      readonly box?: Box;
    }
  | { readonly event: 'probation'; readonly source: string }
  | {
      readonly event: 'lifted';
      readonly by: 'upstream' | 'operator';
      readonly source?: string;
      readonly sourceId?: string;
    }
  /** Upstream has answered a question for which the cache had a fresh answer. */
  | { readonly event: 'compared'; readonly agreed: boolean }
  | { readonly event: 'trial'; readonly source: string; readonly verdict: 'passed' | 'failed' | 'open' }
  | { readonly event: 'fleet-state'; readonly state: FleetState; readonly cause?: string }
  /** Flushes may have been missed, so all entries were made to expire. */
  | { readonly event: 'fleet-break' }
  | { readonly event: 'fleet-write'; readonly result: 'ok' | 'dropped' | 'failed' }
  | {
      readonly event: 'snapshot';
      readonly action: 'read' | 'write';
      readonly file: string;
      readonly entries?: number;
      readonly problem?: string;
    };
