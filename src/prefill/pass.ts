/** Goes once over a list or a region for one service, and remembers the places that failed. */
import type { Location } from '../location/location.js';
import type { FindService } from '../lost/messages.js';
import { inSlices } from '../runtime/slices.js';
import type { Steps } from '../runtime/steps.js';
import type { Gain } from './gain.js';
import type { Pacer } from './pacer.js';

/** A retry ends after so many failures in a row: the outage goes on, and the other places would only add to it. */
const MAX_FAILURES_IN_A_ROW = 16;

export interface Askable {
  readonly location: Location;
}

/** Shares, from 0 to 1. */
export interface Shares {
  /** What has been asked about, whatever the answer. */
  readonly done: number;
  /** What has a route. */
  readonly covered: number;
}

/** Chooses what to ask, and keeps track of what is known. It sends no query itself. */
export interface Places<Place extends Askable = Askable> {
  readonly serviceBoundary: FindService['serviceBoundary'];
  /** Different sets of URIs so far. */
  readonly routes: number;
  /** Undefined when there is nowhere left to ask. */
  next(): Steps<Place | undefined>;
  /** Tells whether the place is covered. One that failed may be noted again. */
  note(place: Place, gain: Gain): Steps<boolean>;
  /** Cheap enough to be called a few times a second. */
  estimate(): Steps<Shares>;
}

export class Pass<Place extends Askable = Askable> {
  readonly service: string;
  /** Places, however often each was tried. */
  asked = 0;
  readonly #places: Places<Place>;
  readonly #pacer: Pacer;
  /** In the order in which they are tried again. */
  readonly #failed = new Set<Place>();

  constructor(places: Places<Place>, service: string, pacer: Pacer) {
    this.service = service;
    this.#places = places;
    this.#pacer = pacer;
  }

  get failures(): number {
    return this.#failed.size;
  }

  /** Tells whether it came to the end. `goOn` is called after each place. */
  async run(goOn: () => boolean | Promise<boolean> = () => true): Promise<boolean> {
    for (;;) {
      const place = await inSlices(this.#pacer.clock, this.#places.next());
      if (!place) return true;
      if (!(await this.#ask(place))) return false;
      this.asked++;
      if (!(await goOn())) return false;
    }
  }

  /** Asks again about the places that failed, and then about those to which the answers lead. */
  async retry(): Promise<void> {
    let inARow = 0;
    let left = this.#failed.size;
    for (const place of this.#failed) {
      if (left-- === 0 || inARow === MAX_FAILURES_IN_A_ROW || !(await this.#ask(place))) break;
      inARow = this.#failed.has(place) ? inARow + 1 : 0;
    }
    await this.run();
  }

  /** False if the work was stopped. */
  async #ask(place: Place): Promise<boolean> {
    const gain = await this.#pacer.ask(queryAbout(place.location, this.service, this.#places.serviceBoundary));
    if (!gain) return false;
    const isCovered = await inSlices(this.#pacer.clock, this.#places.note(place, gain));
    this.#failed.delete(place);
    if (gain.failed && !isCovered) this.#failed.add(place);
    return true;
  }
}

export function queryAbout(
  location: Location,
  service: string,
  serviceBoundary: FindService['serviceBoundary'],
): FindService {
  return {
    type: 'findService',
    location,
    locationId: 'prefill',
    service,
    recursive: true,
    validateLocation: false,
    serviceBoundary,
    path: [],
  };
}
