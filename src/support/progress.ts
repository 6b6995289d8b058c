export interface Progress {
  /** What is being done, such as "stepping". */
  stage: string;
  done: number;
  /** Absent where the amount of work is not known beforehand. */
  total?: number;
  detail?: string;
}

/** What every long call accepts. */
export interface RunControl {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

const MILLISECONDS_BETWEEN_PAUSES = 10;

// All the calls of a thread share one clock, so that neither many at once nor many short ones in a row hold the loop.
let lastPause = performance.now();
let pause: Promise<void> | undefined;

function nextTurn(): Promise<void> {
  pause ??= new Promise((resume) =>
    (globalThis.setImmediate ?? setTimeout)(() => {
      [pause, lastPause] = [undefined, performance.now()];
      resume();
    }),
  );
  return pause;
}

/** A function for long loops to await: it reports progress, lets the event loop run now and then, and obeys an abort. */
export function pacer({ signal, onProgress }: RunControl): (progress: Progress) => Promise<void> {
  return async (progress) => {
    onProgress?.(progress);
    if (performance.now() - lastPause > MILLISECONDS_BETWEEN_PAUSES) await nextTurn();
    signal?.throwIfAborted();
  };
}
