import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { expect, it } from "vitest";
import { addon, addonPath } from "../../src/linalg/addon.js";
import { nativeAlgebra } from "../../src/linalg/native-algebra.js";
import { setThreads, sharingCores, stopFlag, threadCount, watchStopFlag } from "../../src/linalg/threads.js";
import { distance, grid, randomVector, sum, times } from "./sparse/samples.js";

const loadAddon = `const loaded = { exports: {} }; process.dlopen(loaded, ${JSON.stringify(addonPath())});
  const addon = loaded.exports;`;

function defaultCount(variables: Record<string, string>): number {
  const env = { ...process.env, CHRONOPDE_THREADS: "", SLURM_CPUS_PER_TASK: "", ...variables };
  return Number(execFileSync(process.execPath, ["-p", `${loadAddon} String(addon.threadCount())`], { env }));
}

it("takes the default from the environment and the scheduler", () => {
  expect(defaultCount({ CHRONOPDE_THREADS: "5", SLURM_CPUS_PER_TASK: "1" })).toBe(5);
  expect(defaultCount({ SLURM_CPUS_PER_TASK: "1" })).toBe(1);
  expect(defaultCount({ SLURM_CPUS_PER_TASK: "9999" })).toBeLessThanOrEqual(availableParallelism());
});

it("shares one budget with OpenBLAS", () => {
  for (const count of [3, 1]) {
    setThreads(count);
    expect(threadCount()).toBe(count);
    expect(addon<{ libraries(): { blas: { threads: number } } }>().libraries().blas.threads).toBe(count);
  }
  setThreads();
  expect(() => setThreads(0)).toThrow(/at least 1/);
});

it("divides the budget among solves, and keeps a change that is made meanwhile", async () => {
  setThreads(8);
  await sharingCores(2, async () => {
    expect(threadCount()).toBe(4);
    await sharingCores(2, async () => expect(threadCount()).toBe(2));
    setThreads(6);
    expect(threadCount()).toBe(3);
  });
  expect(threadCount()).toBe(6);
  setThreads();
});

it.each([1, 3])("stops a factorisation on %i threads at a flag", (count) => {
  setThreads(count);
  const { mass, positions } = grid(80, 2);
  const factorize = () => nativeAlgebra.factorize(mass, { method: "direct", positions }).dispose();
  const flag = stopFlag();
  watchStopFlag(flag);
  factorize();
  flag[0] = 1;
  expect(factorize).toThrow(/stopped/);
  watchStopFlag();
  factorize();
  setThreads();
});

it("serves several workers at once, and outlives those that are terminated", async () => {
  setThreads(3);
  const { mass, stiffness, positions } = grid(80, 2);
  const matrix = sum([1, mass], [1, stiffness]);
  const x = randomVector(matrix.rows, 1);
  const source = `${loadAddon}
    const { parentPort, workerData: { matrix, positions, load } } = require("node:worker_threads");
    for (;;) {
      const analysis = addon.sparseAnalyze(matrix.rowStart, matrix.columnIndex, matrix.rows, positions.values, "auto", 1);
      const factor = addon.sparseCholeskyCreate(analysis, addon.instructionSets()[0]);
      const solution = load.slice();
      addon.sparseCholeskyFactorize(factor, matrix.values);
      addon.sparseCholeskySolve(factor, solution);
      parentPort.postMessage(solution);
    }`;
  const workerData = { matrix, positions, load: times(matrix, x) };
  await Promise.all(
    [1, 2, 4].map(async (rounds) => {
      const worker = new Worker(source, { eval: true, workerData });
      for (let round = 0; round < rounds; round++) {
        const [solution] = await once(worker, "message");
        expect(distance(solution, x)).toBeLessThan(1e-13);
      }
      await worker.terminate();
    }),
  );
  setThreads();
});
