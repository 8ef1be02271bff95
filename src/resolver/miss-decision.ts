/** What a caller who is waiting for upstream gets now. Nothing here has state or reads a clock. */
import { isError, isFailure } from '../lost/errors.js';
import type { Answer } from '../lost/messages.js';

/** In all, for the answers to callers nearby. */
const NEIGHBOUR_MS = 250;
/** The cause may lie in one caller's path or call identifiers, so those who shared its query ask for themselves. */
const PERSONAL_FAILURES = ['loop', 'badRequest', 'forbidden'] as const;

/**
 * Whose query a caller waits for.
 * - `area`: that of an earlier caller of the same expired area, whose answer may renew it.
 * - `neighbour`: that of a caller nearby, whose answer may be an area that holds this caller too.
 * - `question`: an equal one.
 * - `own`: its own.
 */
export type WaitKind = 'area' | 'neighbour' | 'question' | 'own';

export interface FlightView {
  readonly deadline: number;
  /** Set once upstream has answered or failed. */
  readonly answer: Answer | undefined;
  /** The cache has taken the answer in. */
  readonly finished: boolean;
  /** The server now being asked is known to be down. */
  readonly down: boolean;
}

/** One caller's clock times. */
export interface MissTimes {
  readonly timeout: number;
  readonly neighboursUntil: number;
  /** From then on, a stale mapping is better than more waiting. */
  readonly staleAt: number;
  /** From then on, any route is better than waiting for a server that is down. */
  readonly giveUpIfDownAt: number;
  readonly deadline: number;
  /** Of its own query, which may go on behind it. */
  readonly queryDeadline: number;
}

/** The least that will do in the place of upstream's answer. Each includes those before it. */
export type StandIn = 'none' | 'hit' | 'stale' | 'any-route';

export type Decision = { readonly standIn: StandIn } & (
  | { readonly otherwise: 'wait'; readonly until: number }
  /** Find another query to wait for, send one's own whatever is in flight, or take this flight's answer or failure. */
  | { readonly otherwise: 'move-on' | 'ask' | 'answer' }
);

/** A caller who `hasAlternative` can turn to other records, so it waits half as long, and not for a server that is down. */
export function missTimes(
  started: number,
  limits: { timeout: number; staleAfter: number },
  hasAlternative = false,
): MissTimes {
  const { timeout, staleAfter } = limits;
  return {
    timeout,
    neighboursUntil: started + Math.min(NEIGHBOUR_MS, timeout / 4),
    staleAt: started + staleAfter,
    giveUpIfDownAt: hasAlternative ? started : started + staleAfter,
    deadline: started + (hasAlternative ? timeout / 2 : timeout),
    queryDeadline: started + timeout,
  };
}

/** The caller gets the `standIn` if the cache has one, and `otherwise` says what happens if it has not. */
export function decide(kind: WaitKind, flight: FlightView, times: MissTimes, now: number): Decision {
  const { answer, finished, down } = flight;
  const answered = answer !== undefined && !isFailure(answer);

  if (kind === 'area' || kind === 'neighbour') {
    const until = kind === 'area' ? Math.min(times.staleAt, times.deadline) : times.neighboursUntil;
    if (!finished && !down && now < until) return { standIn: 'none', otherwise: 'wait', until };
    return { standIn: kind === 'area' && !answered ? 'stale' : 'hit', otherwise: 'move-on' };
  }

  // A flight ends by its own deadline, and then knows better than we do why it failed.
  const end = times.deadline + (flight.deadline > times.deadline ? 0 : 1);
  if (!finished && now < end) {
    const late = now >= times.staleAt;
    // A last resort or a fallback may name the wrong PSAP, so a server that is only slow is waited for.
    const standIn = answer
      ? 'none'
      : down && now >= times.giveUpIfDownAt
        ? 'any-route'
        : late || down
          ? 'stale'
          : 'none';
    return { standIn, otherwise: 'wait', until: late ? end : Math.min(times.staleAt, end) };
  }

  if (kind === 'question' && answer) {
    if (isError(answer, ...PERSONAL_FAILURES)) return { standIn: 'none', otherwise: 'ask' };
    // The other caller's time may have run out long before ours.
    const cutShort = isError(answer, 'serverTimeout') && flight.deadline <= now + 1;
    if (cutShort && times.deadline - now >= times.timeout / 4) return { standIn: 'none', otherwise: 'move-on' };
  }
  return { standIn: answered ? 'none' : 'any-route', otherwise: 'answer' };
}
