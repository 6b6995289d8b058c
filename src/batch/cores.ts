import { existsSync } from "node:fs";
import type { Problem } from "../equation/problem.js";
import { coreBudget, sharingCores, stopFlag } from "../linalg/threads.js";
import { RunError } from "../support/errors.js";
import type { RunControl } from "../support/progress.js";
import { errorOf, type Fault, faultOf } from "./crossing.js";
import type { BatchFolder } from "./folder.js";
import { startPool, workerFile } from "./pool.js";
import type { PointCall } from "./worker.js";

/** Does the missing points in worker threads of this process. */
export async function runOnCores(
  problem: Problem,
  folder: BatchFolder,
  missing: readonly number[],
  { workers: asked, signal, onProgress }: RunControl & { workers?: number },
): Promise<void> {
  if (!existsSync(workerFile())) {
    throw new RunError(`${workerFile()} does not exist`, { hint: "Keep chronopde out of the application's bundle." });
  }
  folder.forgetFailures();
  const total = folder.manifest.points.length;
  // By all points and not the missing ones, so that a resumed batch has as many threads a solve, and rounds alike.
  const workers = Math.min(asked ?? coreBudget(), total);
  const pool = await startPool(workers);
  let [next, done, isOver] = [0, total - missing.length, false];
  const stop = stopFlag();
  const feed = async (): Promise<void> => {
    while (next < missing.length && !isOver) {
      const index = missing[next++];
      const fault: Fault | undefined = await pool
        .run({ path: folder.path, index, stopFlag: stop } satisfies PointCall, { name: "runPoint" })
        .catch(({ message }: Error) => {
          if (!isOver) folder.writeFailure(index, faultOf(new RunError(`the worker thread has failed: ${message}`)));
        });
      if (fault) throw errorOf(fault, problem);
      if (!isOver) onProgress?.({ stage: "solving", done: ++done, total });
    }
  };
  let abort = (): void => {};
  await sharingCores(workers, async () => {
    try {
      await new Promise((resolve, reject) => {
        abort = () => {
          isOver = true;
          reject(signal?.reason);
        };
        signal?.throwIfAborted();
        signal?.addEventListener("abort", abort);
        Promise.all(Array.from({ length: workers }, feed)).then(resolve, reject);
      });
    } finally {
      isOver = true;
      signal?.removeEventListener("abort", abort);
      const destroyed = pool.destroy();
      Atomics.store(stop, 0, 1);
      await destroyed;
    }
  });
}
