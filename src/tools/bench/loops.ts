/** When queries are sent. Times are those of `performance.now()`. */

export interface Load {
  /** Milliseconds during which queries come due. */
  readonly duration: number;
  /** The most queries in all. */
  readonly count: number;
  /** The most that are under way at once. */
  readonly connections: number;
  readonly signal?: AbortSignal;
}

export interface Sender {
  /** Sends the next caller's query. */
  send(due: number): Promise<void>;
  /** Passes over a caller who has waited for the whole timeout. */
  drop(): void;
}

/** Each connection sends its next query when the last is answered, so the server sets the pace. */
export async function closedLoop({ duration, count, connections, signal }: Load, { send }: Sender): Promise<void> {
  const end = performance.now() + duration;
  let sent = 0;
  const keepAsking = async (): Promise<void> => {
    while (performance.now() < end && !signal?.aborted && sent++ < count) await send(performance.now());
  };
  await Promise.all(Array.from({ length: connections }, keepAsking));
}

/**
 * Queries come due at even intervals, whatever becomes of those before. Resolves to whether any had to wait because
 * all connections were busy.
 */
export function openLoop(load: Load, rate: number, timeout: number, sender: Sender): Promise<boolean> {
  const total = Math.min(load.count, Math.ceil((load.duration * rate) / 1000));
  const start = performance.now();
  let [next, underWay, crowded] = [0, 0, false];
  let timer: NodeJS.Timeout | undefined;
  return new Promise((resolve, reject) => {
    const pump = (): void => {
      const now = performance.now();
      for (; next < total && !load.signal?.aborted; next++) {
        const due = start + (next * 1000) / rate;
        if (due > now) {
          timer ??= setTimeout(wake, due - now);
          return;
        }
        if (now - due >= timeout) sender.drop();
        else if (underWay < load.connections) {
          underWay++;
          sender.send(due).then(finished, reject);
        } else {
          crowded = true;
          return;
        }
      }
      clearTimeout(timer);
      if (underWay > 0) return;
      load.signal?.removeEventListener('abort', pump);
      resolve(crowded);
    };
    const wake = (): void => {
      timer = undefined;
      pump();
    };
    const finished = (): void => {
      underWay--;
      pump();
    };
    load.signal?.addEventListener('abort', pump);
    pump();
  });
}
