import type { Box } from '../location/location.js';
import type { Grade, Reason } from './grade.js';

/** What the cache has to tell the operator. None of it holds a caller's location. */
export type CacheEvent =
  | { readonly event: 'graded'; readonly grade: Grade; readonly reason?: Reason }
  | {
      readonly event: 'contradiction';
      readonly service: string;
      readonly source: string;
      readonly cached: string;
      readonly upstream: string;
      /** Around the contradicted boundary. */
      readonly box?: Box;
    }
  | { readonly event: 'trial'; readonly source: string; readonly verdict: 'passed' | 'failed' | 'open' }
  | {
      readonly event: 'snapshot';
      readonly action: 'read' | 'write';
      readonly file: string;
      readonly entries?: number;
      readonly problem?: string;
    };
