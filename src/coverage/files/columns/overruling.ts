/** Warnings for a column that takes calls elsewhere than its entry says. */
import { show } from '../../../input/problems.js';
import { sameService } from '../../../lost/services.js';
import type { Fields } from '../../records/fields.js';
import type { Source } from '../source.js';
import { type Columns, cellsOf, IGNORE } from './columns.js';

/** What NENA's template fills in for a PSAP's boundary. */
const NENA_PSAP = /:sos\.psap$/i;

/** `fields` are the row's keys over the defaults. A column that the entry's `columns` names is meant to count. */
export function warnOfOverruling(columns: Columns, fields: Fields, { name, defaults, options, warn }: Source): void {
  for (const key of ['service', 'number'] as const) {
    const [given, value] = [defaults[key], fields[key]];
    if (value === undefined || (given === undefined ? !NENA_PSAP.test(value) : sameService(given, value))) continue;
    if ([...(options.columns?.values() ?? [])].includes(key)) continue;
    const column = cellsOf(columns).get(key)?.column;
    const drop = `columns: { ${column}: ${IGNORE} }`;
    const keep = `if the column is right, say so with "columns: { ${column}: ${key} }"`;
    const cause = NENA_PSAP.test(value)
      ? `has ${show(value)}, which no call for urn:service:sos matches; to route those, give the entry ` +
        `"service: urn:service:sos" and "${drop}"`
      : `overrules the entry's ${key} ${given}, as with ${show(value)}; to keep the entry's, give it "${drop}"`;
    warn(name, `its column ${show(column)} ${cause}; ${keep}`, `${name} ${key} ${NENA_PSAP.test(value)}`);
  }
}
