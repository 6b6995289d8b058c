import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { afterEach, expect, test, vi } from "vitest";
import { addonPath } from "../../src/linalg/addon.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["no-such-file.node", "has not been built"],
  ["package.json", "built on another system"],
])("failing to load %s gives the platform, the cause and what to try", async (path, cause) => {
  vi.stubEnv("CHRONOPDE_ADDON", path);
  vi.resetModules();
  const { addon } = await import("../../src/linalg/addon.js");
  for (const part of [process.platform, path, cause, "npm run build:native", "CHRONOPDE_ADDON"])
    expect(addon).toThrow(part);
});

test.runIf(process.platform === "linux")("SuiteSparse calls the same OpenBLAS as the addon", () => {
  const { stderr } = spawnSync(process.execPath, ["-e", "require(process.argv[1])", addonPath()], {
    env: { ...process.env, LD_BIND_NOW: "1", LD_DEBUG: "bindings" },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  const bindings = stderr.matchAll(
    /binding file \S*lib(?:cholmod|umfpack)\S* \S+ to (\S+) .*`(?:dgemm|dsyrk|dpotrf)_'/g,
  );
  const targets = new Set(Array.from(bindings, (match) => match[1]));
  expect([...targets]).toEqual([expect.stringContaining("libopenblas")]);
});

test("workers factorise side by side, and outlive one that is terminated", async () => {
  const program = `
    const { parentPort, workerData } = require("node:worker_threads");
    const { dense } = require(workerData);
    const n = 300;
    parentPort.on("message", () => {
      const a = Float64Array.from({ length: n * n }, (_, k) => (k % (n + 1) ? 1 : n + 1));
      const pivots = new Int32Array(n);
      const x = new Float64Array(n).fill(2 * n);
      dense.luFactorize(false, a, n, n, pivots);
      dense.luSolve(false, a, n, n, pivots, x, false);
      parentPort.postMessage(Math.max(...x.map((value) => Math.abs(value - 1))));
    });`;
  const workers = [0, 1, 2].map(() => new Worker(program, { eval: true, workerData: addonPath() }));
  while (workers.length > 0) {
    for (const worker of workers) worker.postMessage("solve");
    for (const [error] of await Promise.all(workers.map((worker) => once(worker, "message")))) {
      expect(error).toBeLessThan(1e-12);
    }
    workers[0].postMessage("solve");
    await workers.shift()?.terminate();
  }
});
