/** What callers would get if upstream failed now. Nothing here asks upstream or Redis. */
import type { Assembly } from '../../../assemble.js';
import type { Cache } from '../../../cache/cache.js';
import { serviceOf } from '../../../cache/entry.js';
import { boxOfCell, CELLS_PER_DEGREE, DEGREE_METRES } from '../../../cache/observations/cell.js';
import type { OutageLayers } from '../../../console/api-types.js';
import { firstTurn } from '../../../location/geometry/boxes.js';
import type { FindService } from '../../../lost/messages.js';
import { LocalAnswers } from '../../../resolver/local-answers.js';
import { doubtfulRoutes } from '../../../resolver/outage.js';
import { fromEntry } from '../../../resolver/reply.js';
import type { Served } from '../../../resolver/trace.js';
import { leadingTrees } from '../../../resolver/trees.js';
import type { Clock } from '../../../runtime/clock.js';
import type { Steps } from '../../../runtime/steps.js';
import { unitAt } from './polygons.js';
import type { MapRequest } from './requests.js';

/** Smaller cells are joined into squares of at least this many half pixels. */
const MIN_SQUARE_UNITS = 6;
/** More than a browser paints without a pause. */
const MAX_SQUARES = 30_000;

/** Undefined if the caller would get upstream's failure. A fresh entry counts as the stale one that it will become. */
export function inOutage({ resolver, cache }: Assembly, clock: Clock, query: FindService): Served | undefined {
  const { name, tables } = resolver;
  const local = new LocalAnswers(name, tables, cache.options);
  const records = local.match(query, clock.now());
  const trees = leadingTrees(records);
  if (trees.length === 0) return local.answer(query, records[0], clock.now());
  const question = cache.question(query, trees);
  const { stale } = cache.lookUp(question, 'upstream-first');
  if (stale) return fromEntry(stale, clock.now(), 'stale');
  const doubtful = doubtfulRoutes({ query, trees, question }, local, { cache, clock, name });
  return doubtful.lastResort([]) ?? doubtful.guess([]);
}

/** The squares that hold an observation and reach into the view. A square is a cell or, from afar, a block of cells. */
export function* observedSquares(cache: Cache, { service, view, zoom }: MapRequest): Steps<OutageLayers['squares']> {
  const size = Math.ceil(MIN_SQUARE_UNITS * unitAt(zoom) * CELLS_PER_DEGREE) / CELLS_PER_DEGREE;
  const reach = cache.options.lastResort.within / DEGREE_METRES + size;
  const squares = new Map<string, readonly number[]>();
  let cut = 0;
  for (const { cell, observed } of cache.observations()) {
    yield;
    const box = boxOfCell(cell);
    if (!box || serviceOf(observed) !== service) continue;
    const [lat, lon] = [(box.south + box.north) / 2, (box.west + box.east) / 2];
    if (lat < view.south - reach || lat > view.north + reach) continue;
    const across = Math.min(reach / Math.cos((lat * Math.PI) / 180), 180);
    for (let turn = firstTurn(lon + across, view); lon + turn - across <= view.east; turn += 360) {
      const corner = [Math.floor((lon + turn) / size), Math.floor(lat / size)];
      if (squares.size < MAX_SQUARES) squares.set(String(corner), corner);
      else if (!squares.has(String(corner))) cut++;
    }
  }
  return { size, corners: [...squares.values()].flat(), cut };
}
