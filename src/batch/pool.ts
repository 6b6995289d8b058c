import { join } from "node:path";
import type { Piscina } from "piscina";
import { packageFolder } from "../support/package-folder.js";

/** The program of worker threads and of Slurm's tasks: `worker.ts`, in a form that Node can run. */
export function workerFile(): string {
  const isSource = import.meta.url.endsWith(".ts");
  return join(packageFolder(), isSource ? "scripts/worker-from-source.mjs" : "dist/batch/worker.cjs");
}

const IDLE_MILLISECONDS = 10_000;

/** Its threads start on demand, end when they have been idle for a while, and keep no process alive. */
export async function startPool(maxThreads: number): Promise<Piscina> {
  const { Piscina } = await import("piscina");
  const pool = new Piscina({
    filename: workerFile(),
    minThreads: 0,
    maxThreads,
    idleTimeout: IDLE_MILLISECONDS,
    // A thread that sleeps on an atomic runs no finalizers, and so would hold on to native memory.
    atomics: "disabled",
    recordTiming: false,
    // Options such as --input-type suit the program that was started, and not ours.
    execArgv: [],
  });
  // A thread has failed outside any task, as it does if it cannot start. This fails the tasks that wait for it.
  return pool.on("error", () => void pool.destroy());
}
