/** `ring`: the region's own rings cross. `geometry`: the clipper threw, or made something that proved wrong. */
export const CLIP_REASONS = ['size', 'time', 'memory', 'ring', 'geometry'] as const;

/** Why a boundary could not be made, or lacks some of its area. */
export interface ClipProblem {
  readonly reason: (typeof CLIP_REASONS)[number];
  /** For the operator. */
  readonly cause: string;
}

export interface ClipFailure extends ClipProblem {
  /** Whose boundary it is: a record's origin, or a description. */
  readonly origin: string;
}

export function sizeProblem(limit: number, things: string): ClipProblem {
  return {
    reason: 'size',
    cause: `it and the areas around it come to over ${limit.toLocaleString('en-US')} ${things}`,
  };
}
