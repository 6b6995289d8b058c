// The program of worker threads and, run by itself, of Slurm's tasks.
import { isMainThread } from "node:worker_threads";
import { type StopFlag, watchStopFlag } from "../linalg/threads.js";
import { type Fault, faultOf } from "./crossing.js";
import { BatchFolder } from "./folder.js";
import { runShare } from "./slurm/submission.js";
import { pointRunner } from "./tasks.js";

export { runCall } from "./call.js";

/** The threads of a batch serve no other. */
let runner: ReturnType<typeof pointRunner> | undefined;

export interface PointCall {
  readonly path: string;
  readonly index: number;
  readonly stopFlag: StopFlag;
}

/** Gives a fault only if the batch cannot go on. */
export async function runPoint({ path, index, stopFlag }: PointCall): Promise<Fault | undefined> {
  try {
    watchStopFlag(stopFlag);
    runner ??= pointRunner(BatchFolder.open(path));
    await runner(index);
    return undefined;
  } catch (error) {
    return faultOf(error);
  }
}

if (isMainThread) {
  const [path, id, task] = process.argv.slice(2);
  runShare(path, id, Number(task)).catch((error: Error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
}
