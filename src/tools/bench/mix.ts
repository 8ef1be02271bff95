/** Callers as a mobile and fixed-line carrier has them. The shares and sizes are our own estimate. */
import type { CoverageRecord } from '../../coverage/records/record.js';
import type { ArcBand, CivicAddress, Position } from '../../location/location.js';
import { callIdElement } from '../../lost/call-ids.js';
import type { Extension } from '../../lost/messages.js';
import type { TargetArea } from '../../prefill/region/target-area.js';
import type { Random } from '../random.js';
import { type Caller, drawPositions } from './callers.js';

/** Validations are the rest. */
const SHARES = { circle: 0.4, ellipse: 0.2, sector: 0.25, address: 0.1 };
const TOWERS = 100;
const SECTOR_DEGREES = 120;
const SECTOR_METRES = [1000, 8000] as const;
/** From a satellite fix in the open to one by Wi-Fi indoors. */
const FIX_METRES = [5, 300] as const;
const MADE_UP_TOWNS = 20;
const STREETS = 50;
const HOUSES = 200;

export class CarrierMix {
  readonly #target: TargetArea;
  readonly #sectors: readonly ArcBand[];
  readonly #localities: readonly CivicAddress[];
  readonly #madeUp: boolean;

  /** Addresses lie in the civic regions of `truth`. If it has none, they lie in a country that does not exist. */
  constructor(target: TargetArea, truth: readonly CoverageRecord[], random: Random) {
    this.#target = target;
    const towers = Array.from({ length: TOWERS }, drawPositions(target, random));
    this.#sectors = towers.flatMap((at) => sectorsAround(at, random));
    const known = truth.flatMap(({ region }) => region?.addresses ?? []);
    this.#madeUp = known.length === 0;
    this.#localities = this.#madeUp ? Array.from({ length: MADE_UP_TOWNS }, (_, i) => madeUpTown(i + 1)) : known;
  }

  callers(random: Random): () => Caller {
    const nextPosition = drawPositions(this.#target, random);
    return () => {
      const kind = kindAt(random());
      // With a call's identifiers, a validation would count as a live call.
      if (kind === 'validation') return { ...this.#resident(random), changes: { validateLocation: true } };
      const changes = { extensions: [callIds(random)] };
      if (kind === 'address') return { ...this.#resident(random), changes };
      // Squared, so that a tenth of the sectors get about a third of the calls.
      if (kind === 'sector') return { location: pick(this.#sectors, random() ** 2), changes };
      const [at, radius] = [nextPosition(), drawMetres(FIX_METRES, random)];
      if (kind === 'circle') return { location: { kind: 'Circle', at, radius }, changes };
      const [minor, orientation] = [Math.ceil(radius * (0.3 + 0.7 * random())), Math.floor(180 * random())];
      return { location: { kind: 'Ellipse', at, major: radius, minor, orientation }, changes };
    };
  }

  #resident(random: Random): Caller {
    const { elements } = pick(this.#localities, random());
    const house = [
      { name: 'RD', value: `Street ${1 + Math.floor(STREETS * random())}` },
      { name: 'HNO', value: `${1 + Math.floor(HOUSES * random())}` },
    ].filter(({ name }) => !elements.some((element) => element.name === name));
    return { location: { kind: 'civic', elements: [...elements, ...house] }, outsideTruth: this.#madeUp };
  }
}

function kindAt(roll: number): string {
  let upTo = 0;
  for (const [kind, share] of Object.entries(SHARES)) {
    upTo += share;
    if (roll < upTo) return kind;
  }
  return 'validation';
}

function pick<T>(items: readonly T[], roll: number): T {
  return items[Math.floor(items.length * roll)];
}

/** Evenly on a logarithmic scale, so that small ones are the more common. */
function drawMetres([least, most]: readonly [number, number], random: Random): number {
  return Math.round(least * (most / least) ** random());
}

function sectorsAround(at: Position, random: Random): ArcBand[] {
  const [outer, first] = [drawMetres(SECTOR_METRES, random), Math.floor(SECTOR_DEGREES * random())];
  return Array.from({ length: 360 / SECTOR_DEGREES }, (_, i) => {
    return { kind: 'ArcBand', at, inner: 0, outer, start: first + i * SECTOR_DEGREES, opening: SECTOR_DEGREES };
  });
}

/** ISO 3166 leaves the code ZZ to its users. */
function madeUpTown(number: number): CivicAddress {
  const elements = [
    { name: 'country', value: 'ZZ' },
    { name: 'A3', value: `Town ${number}` },
  ];
  return { kind: 'civic', elements };
}

function callIds(random: Random): Extension {
  const digits = (): string => `${Math.floor(2 ** 32 * random())}`.padStart(10, '0');
  const unique = `${digits()}${digits()}:bench.example`;
  return callIdElement(`urn:emergency:uid:callid:${unique}`, `urn:emergency:uid:incidentid:${unique}`);
}
