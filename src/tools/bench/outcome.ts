/** What one query came to, for the score. */
import type { Reply } from '../../client/client.js';
import type { CoverageTable } from '../../coverage/table/table.js';
import { hasWarning, isError, isFailure } from '../../lost/errors.js';
import type { Answer, FindService } from '../../lost/messages.js';
import { judge, judgeRoute } from './judge.js';
import type { Score, WrongRoute } from './types.js';

/** The last member of the header is the cache nearest to us (RFC 9211 §2). */
const HIT = /;\s*hit(?:=\?1)?\s*(?:;[^,]*)?$/;
/** How our resolver tells a nearby caller's route from a fixed default. */
const NEARBY = /;\s*detail=nearby\b/;

export interface QueryOutcome {
  /** The kind of answer or, without `reply`, the cause of its lack. */
  readonly kind: string;
  readonly score: Score;
  /** It has no answer, or an error other than a right `notFound`. */
  readonly failed: boolean;
  /** What the truth says of it, of a guess too. */
  readonly verdict?: 'right' | WrongRoute;
  readonly reply?: Reply;
  readonly hit?: boolean;
}

export function unanswered(cause: string): QueryOutcome {
  return { kind: cause, score: 'error', failed: true };
}

export function outcomeOfReply(query: FindService, reply: Reply, truth: CoverageTable | undefined): QueryOutcome {
  const { answer, cacheStatus = '' } = reply;
  const common = { reply, hit: HIT.test(cacheStatus), failed: false };
  if (hasWarning(answer, 'defaultMappingReturned')) {
    if (!NEARBY.test(cacheStatus)) return { ...common, kind: 'defaultMapping', score: 'default' };
    const verdict = truth && judgeRoute(truth, query, answer, Date.now());
    return { ...common, kind: 'guessedMapping', score: 'guessed', verdict };
  }
  const verdict = truth && judge(truth, query, answer, Date.now());
  const isWrong = typeof verdict === 'object';
  const isRightError = !isWrong && isError(answer, 'notFound') && !isFailure(answer);
  const failed = answer.type !== 'findServiceResponse' && answer.type !== 'redirect' && !isRightError;
  const score = isWrong ? 'wrong' : failed ? 'error' : (verdict ?? 'unchecked');
  return { ...common, kind: kindOf(answer), score, failed, verdict };
}

function kindOf(answer: Answer): string {
  if (answer.type === 'errors') return answer.exceptions[0].kind;
  return answer.type === 'findServiceResponse' ? 'mapping' : answer.type;
}
