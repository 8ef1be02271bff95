/** A line for each second of a run. A query counts in the second in which it came due. */
import type { BenchSecond, Score } from './types.js';

export function noScores(): Record<Score, number> {
  return { right: 0, wrong: 0, guessed: 0, default: 0, error: 0, unchecked: 0 };
}

/** A second whose latencies are still held, since more of its queries may end. */
interface OpenSecond {
  underWay: number;
  hits: number;
  readonly latencies: number[];
  readonly scores: Record<Score, number>;
}

export class Timeline {
  readonly #open = new Map<number, OpenSecond>();
  readonly #closed: BenchSecond[] = [];

  /** Call it in the order of `due`, in seconds. Returns the function to call when that query has ended. */
  begin(due: number): (score: Score, ms: number, hit: boolean) => void {
    const second = Math.floor(due);
    const open = this.#open.get(second) ?? this.#start(second);
    open.underWay++;
    return (score, ms, hit) => {
      open.underWay--;
      open.scores[score]++;
      open.latencies.push(ms);
      if (hit) open.hits++;
    };
  }

  /** Once all queries have ended. A second in which none came due has no line. */
  finish(): BenchSecond[] {
    this.#closeEnded();
    return this.#closed.sort((a, b) => a.second - b.second);
  }

  #start(second: number): OpenSecond {
    this.#closeEnded();
    const open = { underWay: 0, hits: 0, latencies: [], scores: noScores() };
    this.#open.set(second, open);
    return open;
  }

  #closeEnded(): void {
    for (const [second, { underWay, hits, latencies, scores }] of this.#open) {
      if (underWay > 0) continue;
      const sorted = Float64Array.from(latencies).sort();
      const at = (share: number): number => Number(sorted[Math.ceil(share * sorted.length) - 1].toFixed(3));
      const latencyMs = { p50: at(0.5), p99: at(0.99), max: at(1) };
      this.#closed.push({ second, queries: sorted.length, ...scores, hits, latencyMs });
      this.#open.delete(second);
    }
  }
}
