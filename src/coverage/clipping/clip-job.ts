/** The worker thread's side of `ClipQueue`. */
import { Region } from '../../location/region/region.js';
import { finish } from '../../runtime/steps.js';
import { serveTasks } from '../../runtime/task-worker.js';
import { clip } from './clip.js';
import type { ClipProblem } from './failure.js';
import { type PackedShapes, packShapes, unpackShapes } from './packed-shapes.js';

/** A `ClipInput`: the shapes of each region, of which the first `within` are those to lie within. */
export interface ClipTask {
  readonly regions: PackedShapes;
  readonly within: number;
}

export type ClipReply = 'whole' | { readonly pieces: PackedShapes; readonly problem?: ClipProblem };

serveTasks((task: ClipTask): ClipReply => {
  const regions = finish(unpackShapes(task.regions)).map((shapes) => new Region(shapes));
  const clipped = clip({ within: regions.slice(0, task.within), without: regions.slice(task.within) });
  return clipped === 'whole' ? clipped : { pieces: finish(packShapes([clipped.pieces])), problem: clipped.problem };
});
