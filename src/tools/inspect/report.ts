/** Sums up an inspection. */
import { adviceFor } from './advice.js';
import type { Asker } from './asker.js';
import type { RouteSurvey } from './survey.js';
import type { InspectReport } from './types.js';

interface Subject {
  readonly server: string;
  readonly service: string;
  readonly region?: string;
}

/** `endedEarly` says why, if it did. */
export function inspectionReport(
  asker: Asker,
  survey: RouteSurvey,
  subject: Subject,
  endedEarly?: string,
): InspectReport {
  const { server, service, region } = subject;
  const findings = asker.findings.list();
  const routes = new Set(survey.places.flatMap((place) => place.routes)).size;
  const redirects = new Map<string, number>();
  for (const { redirect } of survey.places) if (redirect) redirects.set(redirect, (redirects.get(redirect) ?? 0) + 1);

  const failures: string[] = [];
  const errors = new Set(findings.filter(({ severity }) => severity === 'error').map(({ kind }) => kind));
  if (errors.size > 0) failures.push(`it found ${[...errors].join(', ')}`);
  if (endedEarly) failures.push(`it ended early, since ${endedEarly}`);
  else if (routes + redirects.size === 0) failures.push('no place got a route or a redirect, so little was checked');
  return {
    ok: failures.length === 0,
    failures,
    findings,
    server,
    service,
    queries: asker.queries,
    failed: asker.failed,
    places: survey.asked,
    routes,
    boundaries: survey.allBoundaries.length,
    redirects: Object.fromEntries(redirects),
    latencyMs: asker.latency.percentiles,
    expiry: expiryTimes(survey.lifetimes),
    configuration: routes > 0 ? adviceFor(findings, server, service, region) : null,
  };
}

function expiryTimes(lifetimes: RouteSurvey['lifetimes']): InspectReport['expiry'] {
  const dated = lifetimes.filter((seconds): seconds is number => Number.isFinite(seconds)).sort((a, b) => a - b);
  const [min, median, max] = [dated[0], dated[dated.length >> 1], dated[dated.length - 1]];
  return {
    seconds: dated.length > 0 ? { min, median, max } : null,
    noCache: lifetimes.filter((seconds) => seconds === undefined).length,
    noExpiration: lifetimes.filter((seconds) => seconds === Infinity).length,
  };
}
