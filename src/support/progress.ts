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

const MILLISECONDS_BETWEEN_PAUSES = 50;

/** A function for long loops to await: it reports progress, lets the event loop run now and then, and obeys an abort. */
export function pacer({ signal, onProgress }: RunControl): (progress: Progress) => Promise<void> {
  let lastPause = performance.now();
  return async (progress) => {
    onProgress?.(progress);
    if (performance.now() - lastPause > MILLISECONDS_BETWEEN_PAUSES) {
      await new Promise((resume) => setTimeout(resume));
      lastPause = performance.now();
    }
    signal?.throwIfAborted();
  };
}
