/** Warnings that an operator has seen in an earlier `check --json`, and need not see again. */
import { z } from 'zod';
import { InputError, keyPath } from '../../input/problems.js';
import { groupBy, type Warning } from './warning.js';

const warningSchema = z.object({
  kind: z.string(),
  place: z.string(),
  cause: z.string(),
  service: z.string().optional(),
  at: z.object({ lat: z.number(), lon: z.number() }).optional(),
  km2: z.number().optional(),
});

/** `accepted` is what that run had accepted in its turn. */
const reportSchema = z.object({ warnings: z.array(warningSchema), accepted: z.array(warningSchema).default([]) });

export type SeenWarning = z.output<typeof warningSchema>;

/** Throws an InputError. */
export function warningsInReport(text: string): SeenWarning[] {
  const advice = 'expected what an earlier "check --json" printed';
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new InputError(`${text.trim() === '' ? 'is empty' : 'is no JSON'}; ${advice}`);
  }
  const { data, error } = reportSchema.safeParse(json);
  if (!data) throw new InputError(`has no valid ${keyPath(error.issues[0].path) || 'warnings'}; ${advice}`);
  return [...data.warnings, ...data.accepted];
}

/** Each earlier warning accepts one of today's. Those that have not moved in their file are paired first. */
export function separateAccepted(
  warnings: readonly Warning[],
  seen: readonly SeenWarning[],
): { warnings: Warning[]; accepted: Warning[] } {
  const accepted = new Set<Warning>();
  let unused = seen;
  for (const keyOf of [(warning: SeenWarning) => `${warning.place}\n${identityOf(warning)}`, identityOf]) {
    const byKey = groupBy(unused, keyOf);
    for (const warning of warnings) {
      if (!accepted.has(warning) && byKey.get(keyOf(warning))?.pop()) accepted.add(warning);
    }
    unused = [...byKey.values()].flat();
  }
  return {
    warnings: warnings.filter((warning) => !accepted.has(warning)),
    accepted: warnings.filter((warning) => accepted.has(warning)),
  };
}

/** What stays the same in the next delivery, which may lie in another folder and have its features in another order. */
function identityOf({ kind, place, cause, service, at, km2 }: SeenWarning): string {
  if (!at) return JSON.stringify([kind, withoutNumbering(place), withoutNumbering(cause)]);
  // To about 10 m and a few percent, so that a gap which has grown is new.
  const where = [at.lat.toFixed(4), at.lon.toFixed(4), km2?.toPrecision(2)];
  return JSON.stringify([kind, service?.toLowerCase(), where, kind === 'ending' && /\d\S+/.exec(cause)?.[0]]);
}

/** Without folders, and the numbers of features, rows, lines and entries. */
function withoutNumbering(text: string): string {
  return text
    .replace(/(?<=^| as |repeats | of )(?:[a-z]:)?[^:"]*[\\/]/gi, '')
    .replace(/(?<=\b(?:feature|row) )\d+|(?<=\.\w+:)\d+|(?<=\[)\d+(?=\])/g, '');
}
