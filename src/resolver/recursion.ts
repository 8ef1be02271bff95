import type { Tree } from '../cache/question.js';
import { MAX_MAPPINGS } from '../coverage/search/answer.js';
import { errorAnswer, exception, hasWarning, isDisclaimer } from '../lost/errors.js';
import type {
  Answer,
  BoundaryReference,
  FindServiceResponse,
  GetBoundary,
  LocatedQuery,
  Via,
} from '../lost/messages.js';
import { isValidation } from '../lost/messages.js';
import { asServerName, isHttpUrl, sameName } from '../lost/names.js';
import { sameService } from '../lost/services.js';
import { detach } from '../runtime/strings.js';
import type { Attempt, Outcome, Upstream } from '../upstream/upstream.js';
import type { Step } from './trace.js';

/** Real forests redirect two or three times. */
const MAX_REDIRECTS = 10;

export interface Delegation extends Tree {
  readonly servers: readonly string[];
}

/** One context upstream, which may take many hops. */
export interface RecursionContext {
  readonly deadline: number;
  /** The path of the entry that it would renew. */
  readonly lastPath?: readonly Via[];
  /** Given the way to ask whether it still is, when the server now being asked is known to be down; undefined at each hop. */
  onDown(stillDown: (() => boolean) | undefined): void;
  onStep(step: Step): void;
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
  /** By server, for the hops under way that found theirs to be down: whether it still is. */
  readonly #down = new Map<string, () => boolean>();

  constructor(name: string, upstream: Upstream) {
    this.#name = name;
    this.#upstream = upstream;
  }

  /** Whether a query is on its way to this server although it is known to be down. */
  isTroubled(server: string): boolean {
    return this.#down.get(nameOf(server))?.() ?? false;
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
    const outcome = await this.#upstream.ask(targets, { type, key }, attemptOf(context, false));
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

      const outcome = await this.#hop(unvisited, { ...asked, path }, context, trail.length);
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

  async #hop(
    targets: readonly string[],
    query: LocatedQuery,
    context: RecursionContext,
    depth: number,
  ): Promise<Outcome> {
    // A server may sign its via with another name than the one that leads to it.
    const names = (): string[] => [...targets, context.lastPath?.[depth]?.source ?? targets[0]].map(nameOf);
    let noted: (() => boolean) | undefined;
    const onDown = (stillDown: () => boolean): void => {
      noted = stillDown;
      for (const name of names()) this.#down.set(name, stillDown);
      context.onDown(stillDown);
    };
    context.onDown(undefined);
    try {
      return await this.#upstream.ask(targets, query, { ...attemptOf(context, isValidation(query)), onDown });
    } finally {
      if (noted) for (const name of names()) if (this.#down.get(name) === noted) this.#down.delete(name);
    }
  }

  #failure(kind: 'loop' | 'serverError' | 'serverTimeout', cause: string, context: RecursionContext): Result {
    context.onStep({ step: 'failure', cause });
    return { answer: errorAnswer(this.#name, kind, cause) };
  }
}

/** The name under which a target stands in a path. */
function nameOf(target: string): string {
  return asServerName(target).toLowerCase();
}

function attemptOf(context: RecursionContext, validation: boolean): Attempt {
  return {
    deadline: context.deadline,
    validation,
    onDown: (stillDown) => context.onDown(stillDown),
    report: (step) => context.onStep(step),
  };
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
