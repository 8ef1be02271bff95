/** The settings of our resolver that suit a server with these findings. */
import type { Advice, Finding, FindingKind } from './types.js';

/** What the shipped configurations have. */
const NEARBY = '5km';
/** Stands for the operator's own file, where the inspection had none. */
const REGION_FILE = 'territory.geojson';

export function adviceFor(findings: readonly Finding[], server: string, service: string, region = REGION_FILE): Advice {
  const has = (...kinds: FindingKind[]): boolean => findings.some(({ kind }) => kinds.includes(kind));
  const cache = has('boundary-misplaced') ? 'exact' : has('boundary-too-wide') ? 'confirmed' : 'area';
  const within = has('no-boundary', 'boundary-misplaced', 'boundary-too-wide') ? NEARBY : '0';
  return {
    coverage: [{ server, cache }],
    cache: { lastResort: { noCache: has('no-cache'), within }, prefill: { region, services: [service] } },
  };
}
