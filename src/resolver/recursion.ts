import type { Tree } from '../cache/question.js';
import { MAX_MAPPINGS } from '../coverage/search/answer.js';
import { errorAnswer, exception, hasWarning, isDisclaimer } from '../lost/errors.js';
import type {
  Answer,
  BoundaryReference,
  FindServiceResponse,
  GetBoundary,
  LocatedQuery,
  Query,
  Via,
} from '../lost/messages.js';
import { isValidation } from '../lost/messages.js';
import { isHttpUrl, sameName } from '../lost/names.js';
import { sameService } from '../lost/services.js';
import { detach } from '../runtime/strings.js';
import type { Outcome, Upstream } from '../upstream/upstream.js';
import type { Step } from './trace.js';

/** Real forests redirect two or three times. */
const MAX_REDIRECTS = 10;

export interface Delegation extends Tree {
  readonly servers: readonly string[];
}

/** What the hops of one query have in common. */
export interface RecursionContext {
  readonly deadline: number;
  /** The path of the entry that the query would renew. */
  readonly lastPath?: readonly Via[];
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
  /** The name or URL that answered. */
  readonly target?: string;
}

export function inPath(path: readonly Via[], name: string): boolean {
  return path.some(({ source }) => sameName(source, name));
}

/** Asks trees and follows their redirects. */
export class Recursion {
  readonly #name: string;
  readonly #upstream: Upstream;

  constructor(name: string, upstream: Upstream) {
    this.#name = name;
    this.#upstream = upstream;
  }

  /** Tries each tree in turn, for as long as they say that the place is not theirs. */
  async ask(
    query: LocatedQuery,
    trees: readonly Delegation[],
    context: RecursionContext,
    onDisclaimed?: (answer: Answer, tree: number) => void,
  ): Promise<Result & { tree: number }> {
    const first = { ...(await this.#descend(query, trees[0].servers, context)), tree: 0 };
    if (!isDisclaimer(first.answer) || trees.length === 1) return first;
    onDisclaimed?.(first.answer, 0);
    for (let tree = 1; tree < trees.length; tree++) {
      const later = await this.#descend(query, trees[tree].servers, context);
      if (!isDisclaimer(later.answer)) return { ...later, tree };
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
    return 'answer' in outcome ? outcome.answer : undefined;
  }

  async #descend(query: LocatedQuery, servers: readonly string[], context: RecursionContext): Promise<Result> {
    const asked = {
      ...query,
      recursive: true,
      [query.type === 'findService' ? 'serviceBoundary' : 'listBoundary']: 'value',
    };
    const trail: Via[] = [];
    // Servers at two URLs of one host have the same name in the path, so URLs are compared as such.
    const urls = new Set<string>();
    let targets = servers;
    while (trail.length <= MAX_REDIRECTS) {
      const path = [...query.path, { source: this.#name }, ...trail];
      const unvisited = targets.filter((target) => (isHttpUrl(target) ? !urls.has(target) : !inPath(path, target)));
      if (unvisited.length === 0)
        return this.#failure(
          'loop',
          `${isHttpUrl(targets[0]) ? 'the next URL' : targets[0]} is already in the path`,
          context,
        );

      const outcome = await this.#hop(unvisited, { ...asked, path }, context, context.lastPath?.[trail.length]?.source);
      if ('failure' in outcome) return this.#failure(outcome.failure, outcome.message, context);
      const { answer, server, target } = outcome;
      if (answer.type === 'errors') return { answer };
      if (answer.type !== 'redirect') {
        const added = answer.path.filter(({ source }) => !inPath(path, source));
        const response = { ...answer, path: [...trail, ...(added.length > 0 ? added : [{ source: server }])] };
        return {
          answer: response.type === 'findServiceResponse' ? withService(response, query.service ?? '') : response,
          target,
        };
      }
      context.onStep({
        step: 'redirect',
        server,
        target: isHttpUrl(answer.target) ? new URL(answer.target).origin : answer.target,
      });
      trail.push({ source: server });
      urls.add(target);
      targets = [answer.target];
    }
    return this.#failure('serverError', `more than ${MAX_REDIRECTS} redirects`, context);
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

  #failure(kind: 'loop' | 'serverError' | 'serverTimeout', cause: string, context: RecursionContext): Result {
    context.onStep({ step: 'failure', cause });
    return { answer: errorAnswer(this.#name, kind, cause) };
  }
}

/** Every mapping names its service, and one for another service comes with the warning (RFC 5222 §5.4, §13.2). */
function withService(response: FindServiceResponse, asked: string): FindServiceResponse {
  const mappings = response.mappings
    .slice(0, MAX_MAPPINGS)
    .map((mapping) => (mapping.service ? mapping : { ...mapping, service: detach(asked) }));
  const other = mappings.find(({ service = asked }) => !sameService(service, asked));
  if (!other || hasWarning(response, 'serviceSubstitution')) return { ...response, mappings };
  const warning = exception(other.source, 'serviceSubstitution', `the mapping is for ${other.service}`);
  return { ...response, mappings, warnings: [...response.warnings, warning] };
}
