/**
 * What the cache wants found out in the background, as plain data. The resolver does the asking, and hands the
 * answers to `Cache.settle`, which may return further checks.
 */

import type { Location } from '../location/location.js';
import type { Answer, BoundaryReference } from '../lost/messages.js';
import type { Entry, QueryStamp, SpatialEntry } from './entry.js';
import type { Question } from './question.js';
import type { DisputedPlace } from './verify/disputed-places.js';

/** An answer from upstream, with what the cache must know of its query. */
export interface Fetched {
  readonly answer: Answer;
  /** Which of the question's trees answered. */
  readonly tree: number;
  readonly stamp: QueryStamp;
  /** We asked by reference of our own accord, so upstream's reference is for nobody else. */
  readonly byReference?: boolean;
  /** Its boundary is one that we held for its reference, and may be believed until then. */
  readonly boundaryUntil?: number;
}

/** One ordinary query to the question's first tree. Its answer is stored like any other, so nothing is to be settled. */
export interface LocationCheck {
  /** `overlap`: two areas with different routes claim the location. `requery`: its last answer came outdated. */
  readonly check: 'overlap' | 'requery';
  readonly location: Location;
}

/** Fetch the boundary that an answer gave by reference. */
export interface BoundaryCheck {
  readonly check: 'boundary';
  readonly reference: BoundaryReference;
  readonly question: Question;
  readonly fetched: Fetched;
  /** The entry that holds the answer meanwhile. A NO-CACHE answer has none. */
  readonly pending?: Entry;
}

/** Ask about points just inside a simple boundary. The answers are not stored. */
export interface TrialCheck {
  readonly check: 'trial';
  readonly locations: readonly Location[];
  readonly claim: string;
  readonly question: Question;
  readonly fetched: Fetched;
}

/** A contradicted boundary has come again. Ask at the places that disagreed with it. The answers are not stored. */
export interface LiftCheck {
  readonly check: 'lift';
  readonly locations: readonly Location[];
  readonly places: readonly DisputedPlace[];
  readonly claim: string;
  readonly scope: string;
  readonly route: string;
  /** Of the query that brought the boundary, which left before these. */
  readonly stamp: QueryStamp;
}

/** Compare a new area with those of the other nodes. Upstream is asked nothing. */
export interface FleetCheck {
  readonly check: 'fleet';
  readonly area: SpatialEntry;
}

export type SettledCheck = BoundaryCheck | TrialCheck | LiftCheck | FleetCheck;
export type Check = LocationCheck | SettledCheck;
