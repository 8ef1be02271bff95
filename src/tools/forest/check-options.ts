import { demand, isBetween, LONGEST_MS } from '../../client/arguments.js';
import { BOUNDARY_STYLES, type Faults, type Listening, type Span } from './types.js';

export const MAX_PORT = 65_535;

/** Throws a TypeError that names the first option which is out of range. */
export function checkForestOptions(options: Faults & Listening): void {
  const { latency = 0, ttl = 0, errors = 0, silence = 0, outage, boundaries = 'true', only, port = 0, tls } = options;
  const span = 'milliseconds, or [least, most] of them, up to 24 days';
  demand(isSpan(latency), 'latency', span, latency);
  demand(ttl === 'no-cache' || isSpan(ttl), 'ttl', `${span}, or 'no-cache'`, ttl);
  demand(!outage || (Array.isArray(outage) && isSpan(outage)), 'outage', '[from, until] in milliseconds', outage);
  for (const [name, share] of Object.entries({ errors, silence })) {
    demand(isBetween(share, 0, 1), name, 'a share from 0 to 1', share);
  }
  demand(errors + silence <= 1, 'errors and silence', 'at most 1 together', errors + silence);
  demand(BOUNDARY_STYLES.includes(boundaries), 'boundaries', `one of '${BOUNDARY_STYLES.join("', '")}'`, boundaries);
  demand(!only || Array.isArray(only), 'only', 'a list of server names', only);
  demand(Number.isInteger(port) && isBetween(port, 0, MAX_PORT), 'port', `a whole number up to ${MAX_PORT}`, port);
  // The value holds a private key, so only the names of its members are shown.
  demand(!tls || Boolean(tls.cert && tls.key), 'tls', 'both cert and key', Object.keys(tls ?? {}));
}

function isSpan(span: Span): boolean {
  const [least, most] = Array.isArray(span) ? span : [span, span];
  return isBetween(least, 0, LONGEST_MS) && isBetween(most, least, LONGEST_MS);
}
