/** Reloading and its dry run, with all that they report. */
import { admin, hasStatus, messageOf } from '../admin.js';
import type { LintReply, LintWarning } from '../api-types.js';
import { byId, type Child, codeList, el, fill, hint, linkButton } from '../dom.js';
import { formatCount, withNoun } from '../labels.js';
import { type ShowOnMap, spotAt } from '../map/base-map.js';

const CHANGES = ['added', 'removed', 'changed'] as const;
type Change = (typeof CHANGES)[number];

/** The body of `POST /reload`. A refusal has the changes only if the files could be read. */
interface ReloadReply extends Partial<Record<Change | 'records', number>> {
  readonly examples?: Readonly<Record<Change, readonly string[]>>;
  readonly changedKeys?: readonly string[];
  readonly needsRestart?: readonly string[];
  readonly warnings?: readonly string[];
  readonly problems?: readonly string[];
}

const NOT_LINTED: LintReply = { warnings: [], complete: false };

export function startReload(visit: ShowOnMap, onReloaded: () => void): void {
  const result = byId('reloaded');
  let runs = 0;
  const run = async (dryRun: boolean, force = false): Promise<void> => {
    const turn = ++runs;
    const show = (...parts: Child[]): void => {
      if (turn !== runs) return;
      fill(result, ...parts);
      result.scrollIntoView({ block: 'nearest' });
    };
    byId(dryRun ? 'dry-run' : 'reload').focus();
    show(dryRun ? 'Reading the files…' : 'Reloading…');
    try {
      const reply = await admin<ReloadReply>('POST', `reload?dryRun=${dryRun}&force=${force}`, { once: true });
      show(headlineOf(reply, dryRun), ...detailsOf(reply), hint('Looking for overlaps and gaps…'));
      if (!dryRun) onReloaded();
      const linted = await admin<LintReply>('POST', `console/lint?files=${dryRun}`).catch(() => NOT_LINTED);
      show(headlineOf(reply, dryRun, linted), ...detailsOf(reply), ...lintParts(linted, visit));
    } catch (error) {
      const reply = hasStatus(error, 422) ? (error.reply as ReloadReply) : {};
      const { problems = [] } = reply;
      const isOnlyLoss = problems.length > 0 && problems.every((problem) => problem.includes('force=true'));
      show(
        el('p', 'problem', `The ${dryRun ? 'dry run' : 'reload'} failed: ${messageOf(error)}.`),
        codeList(problems),
        ...detailsOf(reply),
        problems.length > 0 && hint('Mend that, and try again.'),
        isOnlyLoss &&
          el(
            'p',
            '',
            linkButton('The loss is meant: reload anyway', () => run(false, true)),
          ),
      );
    }
  };
  byId('dry-run').onclick = () => run(true);
  byId('reload').onclick = () => run(false);
}

/** It is green only once the whole table has been linted without a warning. */
function headlineOf(reply: ReloadReply, dryRun: boolean, linted = NOT_LINTED): HTMLElement {
  const { records = 0, warnings = [], needsRestart = [] } = reply;
  const hasWarnings = warnings.length + linted.warnings.length > 0;
  const [caveat, size] = [hasWarnings ? ', with warnings' : '', withNoun(records, 'record')];
  const text = dryRun
    ? `Nothing was changed. A reload would work${caveat}, and give a coverage table of ${size}.`
    : `Reloaded${caveat}. The coverage table has ${size}.`;
  const isDone = linted.complete && !dryRun;
  return el('p', hasWarnings || needsRestart.length > 0 ? 'warn' : isDone ? 'good' : '', text);
}

function lintParts({ warnings, complete }: LintReply, visit: ShowOnMap): Child[] {
  const item = ({ place, cause, service, at }: LintWarning): HTMLElement => {
    const box = at && spotAt(at);
    return el(
      'li',
      '',
      el('code', '', `${place}: ${cause}`),
      ' ',
      box && linkButton('Show on map', () => visit(service, box)),
    );
  };
  return [
    warnings.length > 0 && el('ul', 'lines', ...warnings.map(item)),
    !complete && hint('Not all of the table was searched for overlaps and gaps. lost-resolver check does that.'),
  ];
}

function detailsOf(reply: ReloadReply): Child[] {
  const { examples, changedKeys = [], needsRestart = [], warnings = [] } = reply;
  if (!examples) return [];
  const changes = CHANGES.flatMap((change) => {
    const [count = 0, places] = [reply[change], examples[change]];
    const more = count > places.length && hint(`And ${formatCount(count - places.length)} more.`);
    const title = el('summary', '', `${withNoun(count, 'record')} ${change}`);
    return count > 0 ? el('details', '', title, codeList(places), more) : [];
  });
  return [
    warnings.length > 0 && codeList(warnings),
    ...changes,
    changedKeys.length > 0 && el('p', '', `Changed keys: ${changedKeys.join(', ')}.`),
    changes.length + changedKeys.length === 0 && hint('No record and no key differs.'),
    needsRestart.length > 0 && el('p', 'warn', `These take effect only at a restart: ${needsRestart.join(', ')}.`),
  ];
}
