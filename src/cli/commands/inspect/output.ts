import { stringify } from 'yaml';
import type { Finding, InspectReport } from '../../../tools/inspect/types.js';
import { counted, figure, labelled, latencyText, printable } from '../../text.js';

/** A server that sends rectangles has a finding for each. `--json` and `--out` have them all. */
const SHOWN_OF_A_BOUNDARY_KIND = 5;
const REDIRECTS_SHOWN = 5;

export function inspectionText(report: InspectReport): string {
  const { findings, configuration } = report;
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  const blocks = kinds.flatMap((kind) => {
    const all = findings.filter((finding) => finding.kind === kind);
    const shown = kind.startsWith('boundary-') ? all.slice(0, SHOWN_OF_A_BOUNDARY_KIND) : all;
    const rest = all.length - shown.length;
    return [...shown.map(findingText), ...(rest > 0 ? [`and ${figure(rest)} more ${kind}, which --json lists`] : [])];
  });
  const advice = configuration ? [`# Settings that suit this server\n${stringify(configuration).trimEnd()}`] : [];
  return [...blocks, summaryText(report), ...advice].map(printable).join('\n\n');
}

function findingText({ severity, kind, section, count, message, command }: Finding): string {
  return `${severity}: ${kind} (${section}; ${counted(count, 'query', 'queries')})\n  ${message}\n  ${command}`;
}

function summaryText(report: InspectReport): string {
  const { server, service, queries, failed, places, routes, boundaries, findings } = report;
  const ofSeverity = (name: string): string =>
    counted(findings.filter(({ severity }) => severity === name).length, name);
  const found = `${counted(routes, 'route')} and ${counted(boundaries, 'boundary', 'boundaries')}`;
  return labelled([
    ['server', `${server}, for ${service}`],
    ['queries', `${figure(queries)}, of which ${figure(failed)} failed`],
    ['places', `${figure(places)}, with ${found}`],
    ['redirects', redirectsText(report.redirects)],
    ['latency', latencyText(report.latencyMs)],
    ['expiry', expiryText(report.expiry)],
    ['findings', findings.length > 0 ? ['error', 'warning', 'note'].map(ofSeverity).join(', ') : 'none'],
    ['FAILED', report.failures.join('; ')],
  ]);
}

function redirectsText(redirects: InspectReport['redirects']): string | undefined {
  const sorted = Object.entries(redirects).sort(([, a], [, b]) => b - a);
  if (sorted.length === 0) return undefined;
  const shown = sorted.slice(0, REDIRECTS_SHOWN).map(([target, count]) => `${figure(count)} to ${target}`);
  return `${shown.join(', ')}${sorted.length > shown.length ? ', …' : ''} (not followed)`;
}

function expiryText({ seconds, noCache, noExpiration }: InspectReport['expiry']): string {
  const [min, median, max] = seconds ? [seconds.min, seconds.median, seconds.max].map(timeText) : [];
  const dated = median && `after ${median}${min === max ? '' : ` (from ${min} to ${max})`}`;
  const others = [noCache && `${figure(noCache)} NO-CACHE`, noExpiration && `${figure(noExpiration)} NO-EXPIRATION`];
  return [dated, ...others].filter(Boolean).join(', ');
}

function timeText(seconds: number): string {
  const [unit, size] = Object.entries({ d: 86_400, h: 3600, min: 60 }).find(
    ([, least]) => Math.abs(seconds) >= 2 * least,
  ) ?? ['s', 1];
  return `${figure(seconds / size)} ${unit}`;
}
