import { normalize } from '../location/civic.js';
import type { Location } from '../location/location.js';
import { isValidator, withoutCallIds } from '../lost/call-ids.js';
import type { Extension, LocatedQuery } from '../lost/messages.js';
import { isValidation } from '../lost/messages.js';
import { asOfIn } from '../lost/planned-changes.js';
import { EMERGENCY_SERVICES, isUnder } from '../lost/services.js';
import { keyedDigest } from '../runtime/digest.js';
import { detach } from '../runtime/strings.js';
import { type Cell, squareOf } from './observations/cell.js';
import { localityCellOf } from './observations/locality.js';
import type { CacheOptions } from './options.js';

/** A tree that the coverage table names. */
export interface Tree {
  /** Its name in the cache. */
  readonly tree: string;
  /** Equal servers, in the order in which to try them. */
  readonly servers: readonly string[];
  /** Its boundaries are not trusted. */
  readonly exact: boolean;
  /** Its boundaries are trusted only in cells where it has confirmed them. */
  readonly confirmed?: boolean;
}

/** `service` is in lower case. The well-known emergency services count even if they are not cached by area. */
export function isEmergency(service: string, { areaServices }: Pick<CacheOptions, 'areaServices'>): boolean {
  const isMember = (family: string): boolean => isUnder(service, family);
  return EMERGENCY_SERVICES.some(isMember) || areaServices.some(isMember);
}

type QuestionOptions = Pick<CacheOptions, 'areaServices' | 'secret'>;

/** The lists of trees that the same query may have gone to before the table was edited. */
export type FormerLists = (trees: readonly Tree[]) => readonly (readonly Tree[])[];

/** What the cache sees in a query: all that can change the answer, and nothing else. */
export class Question {
  readonly location: Location;
  /** In lower case; empty for a list of all services. */
  readonly service: string;
  /** Entries answer only within their scope, so that no tree answers for the ground of another. */
  readonly scope: string;
  readonly validation: boolean;
  /** A validation that is no live call, so a verdict without a route answers it. */
  readonly validator: boolean;
  /** The time that it asks about, if it names one. */
  readonly asOf: number | undefined;
  /** Only the location and the service decide the answer. */
  readonly plain: boolean;
  readonly emergency: boolean;
  /** One place has one answer: for a service of `areaServices`, and for any list of services. */
  readonly byArea: boolean;
  /** Its answer makes an observation, and an area needs confirming for it: a plain `findService` of an area service. */
  readonly byCell: boolean;
  readonly trees: readonly Tree[];
  readonly #extras: string;
  readonly #query: LocatedQuery;
  readonly #options: QuestionOptions;
  readonly #formerLists: FormerLists | undefined;
  #former: readonly Question[] | undefined;
  #text: string | undefined;
  #key: string | undefined;
  #locality: string | undefined;

  /** `trees` are those that would be asked in turn. */
  constructor(query: LocatedQuery, trees: readonly Tree[], options: QuestionOptions, formerLists?: FormerLists) {
    this.location = query.location;
    this.service = query.service?.toLowerCase() ?? '';
    this.scope = scopeOf(query.type, this.service, trees[0]);
    this.validation = isValidation(query);
    this.validator = isValidator(query);
    this.asOf = asOfIn(query);
    this.#extras = extrasOf(query);
    this.plain = !this.validation && this.#extras === '';
    const areaService = options.areaServices.some((family) => isUnder(this.service, family));
    this.emergency = areaService || isEmergency(this.service, options);
    this.byArea = areaService || query.type === 'listServicesByLocation';
    this.byCell = this.byArea && this.plain && query.type === 'findService';
    this.trees = trees;
    this.#query = query;
    this.#options = options;
    this.#formerLists = formerLists;
  }

  /** Its own scope, then those of the next trees, whose boundaries can be a last resort. */
  get scopes(): string[] {
    if (this.trees.length === 1) return [this.scope];
    const start = this.scope.slice(0, -this.trees[0].tree.length);
    return this.trees.map(({ tree }) => start + tree);
  }

  /** The same question as it was before edits to the table. What is stored for these serves in an outage. */
  get former(): readonly Question[] {
    this.#former ??=
      this.#formerLists?.(this.trees).map((trees) => new Question(this.#query, trees, this.#options)) ?? [];
    return this.#former;
  }

  /** The scope of one of its trees, and for the first tree its former ones too. */
  scopesOf(tree: number): string[] {
    if (tree > 0 || this.former.length === 0) return [this.scopes[tree]];
    return [...new Set([this, ...this.former].map(({ scope }) => scope))];
  }

  /** Equal for equal questions. It holds the caller's location, so no entry is stored under it. */
  get text(): string {
    if (this.#text === undefined) {
      const trees = this.trees.length > 1 ? this.trees.map(({ tree }) => tree).join() : '';
      this.#text = `${this.scope}\n${trees}\n${this.validation}\n${this.#place()}\n${this.#extras}`;
    }
    return this.#text;
  }

  /** The hash of `text`, under which entries are stored. */
  get key(): string {
    this.#key ??= keyedDigest(this.text, this.#options.secret);
    return this.#key;
  }

  get cell(): Cell {
    if (this.location.kind !== 'civic') return squareOf(this.location);
    this.#locality ??= localityCellOf(this.location, this.#options.secret);
    return this.#locality;
  }

  #place(): string {
    const place = this.location;
    if (place.kind === 'civic') {
      // A validation may repeat the address, or judge its spelling.
      const elements = place.elements.map(({ name, value, lang = place.lang, markup }) =>
        JSON.stringify([name, this.plain && !markup ? normalize(value) : value, lang]),
      );
      return elements.sort().join();
    }
    if ('rings' in place) return `${place.kind} ${place.rings.join(';')} ${place.altitudes?.join(';')} ${place.height}`;
    const at = `${place.kind} ${place.at.lat} ${place.at.lon} ${place.at.alt}`;
    if (place.kind === 'Point') return at;
    if ('radius' in place) return `${at} ${place.radius}`;
    const measures =
      place.kind === 'ArcBand'
        ? [place.inner, place.outer, place.start, place.opening]
        : [place.major, place.minor, place.vertical, place.orientation];
    return `${at} ${measures} ${JSON.stringify(place.oddUnit)}`;
  }
}

const lastScopes = new WeakMap<Tree, { type: string; service: string; scope: string }>();

/**
 * Most queries to a tree have the scope of the one before. The same string is then given again, which maps find without
 * hashing it anew. It may be stored, since it keeps no query's text alive.
 */
function scopeOf(type: string, service: string, tree: Tree): string {
  let last = lastScopes.get(tree);
  if (last?.type !== type || last.service !== service) {
    last = { type, service: detach(service), scope: detach(`${type}|${service}|${tree.tree}`) };
    lastScopes.set(tree, last);
  }
  return last.scope;
}

function extrasOf({ extensions, locationExtensions, attributes }: LocatedQuery): string {
  const others = withoutCallIds(extensions);
  const beside = locationExtensions?.filter((extension) => !isConfidence(extension));
  if (!others && !beside?.length && !attributes?.length) return '';
  return JSON.stringify([others?.map(({ xml }) => xml), beside?.map(({ xml }) => xml), attributes]);
}

/** RFC 7459: how sure the sender is that the caller is inside the shape. It does not change who serves the shape. */
function isConfidence({ namespace, name }: Extension): boolean {
  return name === 'confidence' && namespace === 'urn:ietf:params:xml:ns:geopriv:conf';
}
