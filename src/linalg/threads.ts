import { InputError } from "../support/errors.js";
import { native } from "./sparse/kernels.js";

/** The most threads that native code uses at a time, OpenBLAS included. */
export function threadCount(): number {
  return native((kernels) => kernels.threadCount());
}

/** While solves run side by side: how many they are, and the budget that they divide. */
let sharing: { solves: number; budget: number } | undefined;

function divideBudget(): void {
  if (!sharing) return;
  const share = Math.max(1, Math.floor(sharing.budget / Math.max(1, sharing.solves)));
  native((kernels) => kernels.setThreadCount(share));
  if (sharing.solves === 0) sharing = undefined;
}

/** The cores that this process may use, however they are divided at the moment. */
export function coreBudget(): number {
  return sharing?.budget ?? threadCount();
}

/** Runs `work` with the budget divided among so many solves, so that their threads together fill the cores once. */
export async function sharingCores<Result>(solves: number, work: () => Promise<Result>): Promise<Result> {
  sharing ??= { solves: 0, budget: threadCount() };
  const shared = sharing;
  shared.solves += solves;
  divideBudget();
  try {
    return await work();
  } finally {
    shared.solves -= solves;
    divideBudget();
  }
}

/**
 * Sets the budget for the whole process, workers included, up to 256. Without a count it returns to the default:
 * CHRONOPDE_THREADS, or else the processors that the scheduler allows.
 */
export function setThreads(count?: number): void {
  if (count !== undefined && !(Number.isInteger(count) && count >= 1)) {
    throw new InputError(`the number of threads must be a whole number of at least 1, not ${count}`);
  }
  native((kernels) => kernels.setThreadCount(count));
  if (sharing) sharing.budget = threadCount();
  divideBudget();
}

/** The native core reads it, so it must not be collected. */
let watched: StopFlag | undefined;

/** Terminating a thread does not interrupt a native call. This does, from any thread, when it is set to 1. */
export type StopFlag = Int32Array<SharedArrayBuffer>;

export const stopFlag = (): StopFlag => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/** From now on, this thread's long native calls fail soon after the flag is set. */
export function watchStopFlag(flag?: StopFlag): void {
  watched = flag;
  native((kernels) => kernels.watchStopFlag(watched));
}
