/** What a new configuration would change for callers. No server is asked. */
import { ConfigError, loadSettings, type Settings } from '../../config/load.js';
import {
  type AddressChange,
  compareRoutes,
  type GroundChange,
  type RouteChanges,
} from '../../coverage/compare/routes.js';
import { featureCollection, type OutputFeature } from '../../coverage/export/geojson.js';
import { SLIVER } from '../../coverage/ground.js';
import { showPosition } from '../../coverage/lint/warning.js';
import { formatDate } from '../../lost/dates.js';
import { systemClock } from '../../runtime/clock.js';
import { printPieces, writePieces } from '../output.js';
import { withProgress } from '../progress.js';
import { counted, figure, jsonText, printable } from '../text.js';

interface DiffFlags {
  readonly json?: boolean;
  readonly out?: string;
  /** Milliseconds since 1970. */
  readonly at?: number;
}

type Change = GroundChange | AddressChange;

/** As diff(1) has them. */
const EXIT_DIFFERENT = 1;
const EXIT_TROUBLE = 2;

export async function runDiff(oldFile: string, newFile: string, flags: DiffFlags): Promise<void> {
  try {
    if (await diff([oldFile, newFile], flags)) process.exitCode = EXIT_DIFFERENT;
  } catch (error) {
    // A crash exits with 1, which a script would take for a result.
    console.error(error instanceof ConfigError ? printable(error.message) : error);
    process.exitCode = EXIT_TROUBLE;
  }
}

/** Gives whether anything changes. */
async function diff(files: readonly string[], { json, out, at = systemClock.now() }: DiffFlags): Promise<boolean> {
  const both: Settings[] = [];
  const found = await withProgress(async (onProgress) => {
    for (const file of files) both.push(await loadSettings(file, { onProgress }));
    return compareRoutes(both[0], both[1], at, (part) => onProgress({ doing: 'Comparing the routes', part }));
  });
  const changes = [...found.ground, ...found.addresses];
  const tables = both.flatMap(({ coverage, fallback }) => [coverage, fallback]);
  const next = Math.min(...tables.map(({ calendar }) => calendar.nextDate(at)));
  const nextDate = Number.isFinite(next) ? formatDate(next) : undefined;
  if (out !== undefined) {
    const records = tables.flatMap((table) => table.records);
    await writePieces(out, featureCollection(changes.map(featureOf)), { files, records });
  }
  const text = json
    ? jsonText({ date: formatDate(at), changes: changes.map(summaryOf), slivers: found.slivers, nextDate })
    : printable([...changes.map(lineOf), ...closingLines(found, nextDate)].join('\n'));
  await printPieces([`${text}\n`]);
  return changes.length > 0;
}

function summaryOf(change: Change): object {
  const { service, from, to } = change;
  return {
    ...{ service, from: from[0] ?? null, to: to[0] ?? null },
    ...((from.length > 1 || to.length > 1) && { fromAll: from, toAll: to }),
    ...('civic' in change ? { civic: change.civic } : { km2: change.km2, at: change.at }),
  };
}

function featureOf(change: Change): OutputFeature {
  const properties = summaryOf(change);
  return 'civic' in change
    ? { properties }
    : { properties: { ...properties, at: undefined }, polygons: change.polygons };
}

function lineOf(change: Change): string {
  const [from, to] = [change.from, change.to].map((destination) => destination.join(' ') || 'no route');
  return `${change.service ?? '(every service)'}: ${placeOf(change)}: ${from} -> ${to}`;
}

/** As `query --point` and `--civic` take them. */
function placeOf(change: Change): string {
  if (!('civic' in change)) return `${figure(change.km2)} km² at ${showPosition(change.at)}`;
  const elements = Object.entries(change.civic).map(([name, value]) => `${name}=${value}`);
  return elements.join(',') || 'every other address';
}

function closingLines({ ground, addresses, slivers }: RouteChanges, nextDate: string | undefined): string[] {
  const counts = [counted(ground.length, 'area'), counted(addresses.length, 'address', 'addresses')];
  const lines = ground.length + addresses.length > 0 ? ['', `Changes: ${counts.join(', ')}.`] : ['No route changes.'];
  if (slivers.count > 0) {
    lines.push(
      `Not listed: ${counted(slivers.count, 'sliver')} under ${SLIVER} m wide, ${figure(slivers.km2)} km² in all.`,
    );
  }
  if (nextDate) lines.push(`A record starts or ends later. To look ahead, add --at ${nextDate}`);
  return lines;
}
