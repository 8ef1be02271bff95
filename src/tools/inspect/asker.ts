/** Sends an inspection's queries one at a time, at its rate, and notes what is invalid in any answer. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LONGEST_MS } from '../../client/arguments.js';
import { type Client, NoAnswerError, type Reply } from '../../client/client.js';
import { isUnreachable } from '../../client/reach.js';
import { hasWarning, isDisclaimer, isError } from '../../lost/errors.js';
import { mendText } from '../../lost/mends.js';
import type { Answer } from '../../lost/messages.js';
import { Times } from '../bench/tally.js';
import type { Findings, TestQuery } from './findings.js';

export type TestResult = Answer | { readonly type: 'no answer'; readonly cause: string };

/** Ends an inspection early. Its message says why. */
export class InspectionEnded extends Error {}

interface Pace {
  readonly rate: number;
  readonly signal?: AbortSignal;
  readonly onQuery: () => void;
}

export class Asker {
  queries = 0;
  failed = 0;
  /** What the server calls itself, once it has said so. */
  server: string | undefined;
  readonly latency = new Times();
  readonly findings: Findings;
  readonly #client: Client;
  readonly #pace: Pace;
  #nextAt = 0;

  constructor(client: Client, findings: Findings, pace: Pace) {
    this.#client = client;
    this.findings = findings;
    this.#pace = pace;
  }

  /**
   * A query that fails is sent once more, so that a passing fault is not taken for the server's way. Rejects with a
   * NoAnswerError if the very first query cannot reach the server, and with InspectionEnded once it is stopped.
   */
  async ask(probe: TestQuery): Promise<TestResult> {
    const result = await this.#send(probe);
    return isFault(result) ? this.#send(probe) : result;
  }

  async #send(probe: TestQuery): Promise<TestResult> {
    const { rate, signal, onQuery } = this.#pace;
    const wait = Math.min(this.#nextAt - performance.now(), LONGEST_MS);
    // It rejects only for the signal.
    if (wait > 0) await sleep(wait, undefined, { signal }).catch(() => {});
    if (signal?.aborted) throw new InspectionEnded('it was stopped');
    const started = performance.now();
    this.#nextAt = started + 1000 / rate;
    this.queries++;
    const result = await this.#client.ask(typeof probe === 'string' ? Buffer.from(probe) : probe).then(
      (reply) => this.#answered(probe, reply, performance.now() - started),
      (error: unknown) => this.#unanswered(probe, error),
    );
    if (isFault(result)) this.failed++;
    onQuery();
    return result;
  }

  #answered(probe: TestQuery, { answer, mends = [] }: Reply, ms: number): TestResult {
    this.latency.add(ms);
    // Where the query has no path, the first via is the server's own. An error's source may be another's.
    if (typeof probe === 'object' && 'path' in answer) this.server ??= answer.path[0]?.source;
    for (const mend of mends) {
      const kind = mend.allowed ? 'protocol' : 'invalid-answer';
      const message = `In the answer, ${mendText(mend)}.`;
      this.findings.add(probe, { kind, message, section: mend.section, key: mend.problem });
    }
    return answer;
  }

  #unanswered(probe: TestQuery, error: unknown): TestResult {
    if (!(error instanceof NoAnswerError) || (this.queries === 1 && isUnreachable(error))) throw error;
    if (error.code === 'UNREADABLE') {
      const message = `The reply cannot be used: ${error.message.replace(/^its reply is no LoST answer: /, '')}.`;
      this.findings.add(probe, { kind: 'invalid-answer', message, section: '15', key: message.replace(/\d+/g, '') });
    }
    return { type: 'no answer', cause: error.message };
  }
}

function isFault(result: TestResult): boolean {
  return result.type === 'no answer' || isError(result, 'internalError', 'serverError', 'serverTimeout');
}

/** The server took the query, whether or not it has a route for it. */
export function isUnderstood(result: TestResult): boolean {
  if (result.type === 'errors') return isDisclaimer(result);
  return result.type === 'findServiceResponse' || result.type === 'redirect';
}

export function isRouted(result: TestResult): boolean {
  if (result.type === 'findServiceResponse') return !hasWarning(result, 'defaultMappingReturned');
  return result.type === 'redirect';
}

/** Completes "… got". */
export function resultText(result: TestResult): string {
  if (result.type === 'no answer') return `no LoST answer (${result.cause})`;
  if (result.type === 'errors') return result.exceptions.map(({ kind }) => kind).join(' and ');
  if (result.type === 'redirect') return `a redirect to ${result.target}`;
  if (result.type !== 'findServiceResponse') return `a <${result.type}>`;
  return `${hasWarning(result, 'defaultMappingReturned') ? 'the default route ' : ''}${result.mappings[0].uris[0]}`;
}
