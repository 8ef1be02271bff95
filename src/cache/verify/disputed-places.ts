import { LRUCache } from 'lru-cache';
import type { Location } from '../../location/location.js';
import { centreOf } from '../../location/measure.js';
import { bytesOfLocation } from '../../location/region/memory-size.js';
import { type CacheOptions, SHARES } from '../options.js';
import type { Contradiction } from './contradictions.js';

const MAX_PLACES = 8;
/** Long enough for a data reload upstream to have ended. */
const FIRST_PAUSE_MS = 10_000;
const LAST_PAUSE_MS = 3600_000;
const PLACE_BYTES = 200;

export interface DisputedPlace {
  readonly location: Location;
  /** What upstream gave there. */
  readonly route: string;
}

interface Dispute {
  readonly places: readonly DisputedPlace[];
  /** When the places may next be asked about. */
  due: number;
  pause: number;
}

/** For each contradiction, the last places at which upstream disagreed. They are callers', so they never leave memory. */
export class DisputedPlaces {
  readonly #byClaim: LRUCache<string, Dispute>;

  constructor({ maxMemory }: CacheOptions) {
    this.#byClaim = new LRUCache({
      maxSize: Math.ceil(maxMemory * SHARES.disputedPlaces),
      sizeCalculation: ({ places }) =>
        places.reduce((sum, { location, route }) => sum + PLACE_BYTES + bytesOfLocation(location) + route.length, 0),
    });
  }

  get bytes(): number {
    return this.#byClaim.calculatedSize;
  }

  /** The list is replaced, never changed, so whoever holds it can tell that another place has disagreed since. */
  of(claim: string): readonly DisputedPlace[] | undefined {
    return this.#byClaim.peek(claim)?.places;
  }

  coversRoutesOf({ claim, routes }: Contradiction): boolean {
    const places = this.of(claim) ?? [];
    return routes?.every((route) => places.some((place) => place.route === route)) ?? false;
  }

  add(claim: string, disputed: Location, route: string, now: number): void {
    const location: Location = disputed.kind === 'civic' ? disputed : { kind: 'Point', at: centreOf(disputed) };
    const { places, ...times } = this.#byClaim.get(claim) ?? {
      places: [],
      due: now + FIRST_PAUSE_MS,
      pause: FIRST_PAUSE_MS,
    };
    const text = JSON.stringify(location);
    const others = places.filter((place) => JSON.stringify(place.location) !== text);
    this.#byClaim.set(claim, { ...times, places: withoutExcess([...others, { location, route }]) });
  }

  /** The places, if it is time to ask about them again. The next pause is then twice as long. */
  takeDue(claim: string, now: number): readonly DisputedPlace[] | undefined {
    const dispute = this.#byClaim.get(claim);
    if (!dispute || now < dispute.due) return undefined;
    dispute.pause = Math.min(2 * dispute.pause, LAST_PAUSE_MS);
    dispute.due = now + dispute.pause;
    return dispute.places;
  }

  forget(claim: string): void {
    this.#byClaim.delete(claim);
  }
}

/** The oldest place goes, but a route's only place goes last. */
function withoutExcess(places: readonly DisputedPlace[]): readonly DisputedPlace[] {
  if (places.length <= MAX_PLACES) return places;
  const spare = places.findIndex(({ route }, i) => places.findLastIndex((other) => other.route === route) > i);
  return places.toSpliced(Math.max(spare, 0), 1);
}
