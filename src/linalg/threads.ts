import { InputError } from "../support/errors.js";
import { native } from "./sparse/kernels.js";

/** The most threads that native code uses at a time, OpenBLAS included. */
export function threadCount(): number {
  return native((kernels) => kernels.threadCount());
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
}
