// The only part that loads the addon. It runs as a utility process, or as a worker thread.
import { parentPort } from "node:worker_threads";
import { defineProblem, type ProblemDefinition, reduce } from "chronopde";
import type { Reply } from "./messages.js";

async function answer(definition: ProblemDefinition): Promise<Reply> {
  try {
    // This process has nothing else to do, so it needs no further thread.
    const model = await reduce(defineProblem(definition), { thread: "caller" });
    return { model: model.toBytes() };
  } catch (error) {
    return { failure: (error as Error).message };
  }
}

if (parentPort) parentPort.once("message", async (definition) => parentPort?.postMessage(await answer(definition)));
else process.parentPort.once("message", async ({ data }) => process.parentPort.postMessage(await answer(data)));
