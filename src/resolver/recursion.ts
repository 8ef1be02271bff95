import type { Tree } from '../cache/question.js';
import { MAX_MAPPINGS } from '../coverage/search/answer.js';
import type { Location, Point } from '../location/location.js';
import { centreOf, rounded } from '../location/measure.js';
import { isValidator } from '../lost/call-ids.js';
import { errorAnswer, exception, hasWarning, isDisclaimer, isFailure } from '../lost/errors.js';
import type {
  Answer,
  BoundaryReference,
  Errors,
  ExceptionKind,
  FindServiceResponse,
  GetBoundary,
  LocatedQuery,
  Query,
  Via,
} from '../lost/messages.js';
import { isValidation } from '../lost/messages.js';
import { isHttpUrl, sameName } from '../lost/names.js';
import { withoutNotImplemented } from '../lost/not-implemented.js';
import { sameService } from '../lost/services.js';
import type { Clock } from '../runtime/clock.js';
import { detach } from '../runtime/strings.js';
import type { Outcome, Upstream } from '../upstream/upstream.js';
import type { BoundaryForms, BoundaryNeed } from './boundary-form.js';
import { errorStep, type Step } from './trace.js';

/** Real forests redirect two or three times. */
const MAX_REDIRECTS = 10;
/** Servers that take only points differ in which of these they send for another shape. */
const SHAPE_ERRORS: readonly ExceptionKind[] = [
  'locationInvalid',
  'locationProfileUnrecognized',
  'SRSInvalid',
  'badRequest',
];

type OwnFailure = 'loop' | 'serverError' | 'serverTimeout';

/** What the hops of one query have in common. */
export interface RecursionContext {
  readonly deadline: number;
  /** The path of the entry that the query would renew. */
  readonly lastPath?: readonly Via[];
  readonly boundaryNeed: BoundaryNeed;
  /** It is for an emergency call, so a server that refuses its shape is asked about the centre. */
  readonly emergency: boolean;
  /** Set at each hop: whether the boundary is asked for by reference. */
  byReference: boolean;
  /** The hop under way has found these servers to be down; undefined when the next hop begins. */
  onDown(hop: Hop | undefined): void;
  onStep(step: Step): void;
}

/** The equal servers that one hop asks. */
export interface Hop {
  readonly targets: readonly string[];
  readonly validation: boolean;
}

export interface Result {
  /** A response, whose path holds only the servers after us, or errors. Never a redirect. */
  readonly answer: Answer;
  /** The index of the tree that it is from. */
  readonly tree: number;
  /** The name or URL that answered. */
  readonly target?: string;
  /** Set if the answer is for this point, in the place of the query's shape. */
  readonly centre?: Point;
}

export function inPath(path: readonly Via[], name: string): boolean {
  return path.some(({ source }) => sameName(source, name));
}

/** Asks trees and follows their redirects. */
export class Recursion {
  readonly #name: string;
  readonly #upstream: Upstream;
  readonly #forms: BoundaryForms;
  readonly #clock: Clock;

  constructor(name: string, upstream: Upstream, forms: BoundaryForms, clock: Clock) {
    this.#forms = forms;
    this.#clock = clock;
    this.#name = name;
    this.#upstream = upstream;
  }

  /** Tries each tree in turn, for as long as they say that the place is not theirs. */
  ask(
    query: LocatedQuery,
    trees: readonly Tree[],
    context: RecursionContext,
    onDisclaimed?: (answer: Answer, tree: number) => void,
  ): Promise<Result> {
    if (trees.length === 1) return this.#descend(query, trees, 0, context);
    return this.#askInTurn(query, trees, context, onDisclaimed);
  }

  async #askInTurn(
    query: LocatedQuery,
    trees: readonly Tree[],
    context: RecursionContext,
    onDisclaimed?: (answer: Answer, tree: number) => void,
  ): Promise<Result> {
    const first = await this.#descend(query, trees, 0, context);
    if (!isDisclaimer(first.answer)) return first;
    onDisclaimed?.(first.answer, 0);
    for (let tree = 1; tree < trees.length; tree++) {
      const later = await this.#descend(query, trees, tree, context);
      // The first tree's error is the verdict on the address, and a later tree that fails has no better one.
      if (isValidator(query) && isFailure(later.answer)) break;
      if (!isDisclaimer(later.answer)) return later;
      onDisclaimed?.(later.answer, tree);
    }
    return first;
  }

  /** Asks the reference's source, or if that name leads nowhere, whoever gave the reference. */
  async fetchBoundary(
    type: GetBoundary['type'],
    { source, key }: BoundaryReference,
    giver: string | undefined,
    context: RecursionContext,
  ): Promise<Answer | undefined> {
    const targets = giver === undefined || sameName(giver, source) ? [source] : [source, giver];
    const outcome = await this.#hop(targets, { type, key }, context);
    const answer = 'answer' in outcome ? outcome.answer : undefined;
    if (giver !== undefined && answer?.type !== `${type}Response`) this.#forms.noteNoBoundary(giver, this.#clock.now());
    return answer;
  }

  async #descend(
    query: LocatedQuery,
    trees: readonly Tree[],
    tree: number,
    context: RecursionContext,
  ): Promise<Result> {
    const failure = (kind: OwnFailure, cause: string): Result => ({
      answer: this.#failure(kind, cause, context),
      tree,
    });
    let centre: Point | undefined;
    const trail: Via[] = [];
    // Servers at two URLs of one host have the same name in the path, so URLs are compared as such.
    const urls: string[] = [];
    let targets = trees[tree].servers;
    while (trail.length <= MAX_REDIRECTS) {
      const path = [...query.path, { source: this.#name }, ...trail];
      const unvisited = targets.filter((target) =>
        isHttpUrl(target) ? !urls.includes(target) : !inPath(path, target),
      );
      if (unvisited.length === 0)
        return failure('loop', `${isHttpUrl(targets[0]) ? 'the next URL' : targets[0]} is already in the path`);

      const asked = this.#forHop(query, centre ?? query.location, path, unvisited, context);
      const outcome = await this.#hop(unvisited, asked, context, context.lastPath?.[trail.length]?.source);
      if ('failure' in outcome) return failure(outcome.failure, outcome.message);
      const { server, target } = outcome;
      const answer =
        outcome.answer.type === 'findServiceResponse' ? withoutNotImplemented(outcome.answer) : outcome.answer;
      if (answer.type === 'errors') {
        context.onStep(errorStep(server, answer));
        const point = context.emergency && !centre && centreAfter(answer, query.location);
        if (!point) return { answer, tree, centre };
        context.onStep({ step: 'centre', server });
        centre = point;
        targets = [target];
        continue;
      }
      if (answer.type !== 'redirect') {
        this.#forms.noteAnswer(target, answer, context.byReference, this.#clock.now());
        const added = answer.path.filter(({ source }) => !inPath(path, source));
        const onward = trail.concat(added.length > 0 ? added : [{ source: server }]);
        const response =
          answer.type === 'findServiceResponse'
            ? completed(answer, onward, query.service ?? '')
            : { ...answer, path: onward };
        return { answer: response, tree, target, centre };
      }
      context.onStep({
        step: 'redirect',
        server,
        target: isHttpUrl(answer.target) ? new URL(answer.target).origin : answer.target,
      });
      trail.push({ source: server });
      urls.push(target);
      targets = [answer.target];
    }
    return failure('serverError', `more than ${MAX_REDIRECTS} redirects`);
  }

  #forHop(
    query: LocatedQuery,
    location: Location,
    path: readonly Via[],
    targets: readonly string[],
    context: RecursionContext,
  ): LocatedQuery {
    if (query.type !== 'findService') return { ...query, location, path, recursive: true, listBoundary: 'value' };
    context.byReference = this.#forms.isByReference(context.boundaryNeed, targets, this.#clock.now());
    return { ...query, location, path, recursive: true, serviceBoundary: context.byReference ? 'reference' : 'value' };
  }

  #hop(targets: readonly string[], query: Query, context: RecursionContext, alias?: string): Promise<Outcome> {
    const validation = 'location' in query && isValidation(query);
    context.onDown(undefined);
    return this.#upstream.ask(targets, query, {
      deadline: context.deadline,
      validation,
      alias,
      onDown: () => context.onDown({ targets, validation }),
      report: (step) => context.onStep(step),
    });
  }

  #failure(kind: OwnFailure, cause: string, context: RecursionContext): Answer {
    context.onStep({ step: 'failure', cause });
    return errorAnswer(this.#name, kind, cause);
  }
}

/** The point to ask about, if the error may mean only that the server cannot take such a location. */
function centreAfter(error: Errors, location: Location): Point | undefined {
  if (location.kind === 'civic' || (location.kind === 'Point' && location.at.alt === undefined)) return undefined;
  if (!error.exceptions.some(({ kind, invented }) => invented !== undefined || SHAPE_ERRORS.includes(kind)))
    return undefined;
  const { lat, lon } = rounded(centreOf(location));
  return { kind: 'Point', at: { lat, lon } };
}

/** Gives it its path. Every mapping names its service, and one for another comes with the warning (RFC 5222 §5.4, §13.2). */
function completed(response: FindServiceResponse, path: readonly Via[], asked: string): FindServiceResponse {
  const mappings = response.mappings
    .slice(0, MAX_MAPPINGS)
    .map((mapping) => (mapping.service ? mapping : { ...mapping, service: detach(asked) }));
  const other = mappings.find(({ service = asked }) => !sameService(service, asked));
  if (!other || hasWarning(response, 'serviceSubstitution')) return { ...response, path, mappings };
  const warning = exception(other.source, 'serviceSubstitution', `the mapping is for ${other.service}`);
  return { ...response, path, mappings, warnings: [...response.warnings, warning] };
}
