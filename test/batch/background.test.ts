import { once } from "node:events";
import { cpSync, rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { expect, it } from "vitest";
import { defineProblem, IncompleteRunError, loadProblem, reduce, SingularMatrixError, solve } from "../../src/index.js";
import { scratchFolder } from "../support/scratch.js";
import { rod, start } from "./runs.js";

const file = scratchFolder();
const problem = defineProblem(rod);
const square = {
  ...rod,
  domain: {
    rectangle: [
      [0, 1],
      [0, 1],
    ],
    cells: 80,
  },
  outputs: { average: "mean(u)" },
};
const endless = { ...square, time: { end: 1, steps: 1_000_000 } };
const onBothThreads = (work) => Promise.all(["caller", "worker"].map(work));

it.each(["ring", "helical-spring", "shaken-building"])(
  "a worker gives all that the caller's thread gives: %s",
  async (name) => {
    const example = await loadProblem(`examples/${name}.yaml`, { set: { "time.steps": 3 } });
    const [here, there] = await onBothThreads(async (thread) => {
      const events = [];
      const { fields, seconds, ...solution } = await solve(example, {
        thread,
        onProgress: (progress) => events.push(progress),
        onSnapshot: ({ fields, ...moment }) => void events.push(moment, example.hasFields && fields().fields),
      });
      if (!example.hasFields) expect(fields).toThrow(/no fields/);
      return { events, solution, last: example.hasFields && fields(), clocks: Object.keys(seconds) };
    });
    expect(there).toEqual(here);
  },
);

it("errors keep their class, their place and the results so far", async () => {
  const singular = await loadProblem(
    file("singular.yaml", "equation: lap(u) = 1\ndomain: {interval: [0, 1], cells: 4}\n"),
  );
  const [here, there] = await onBothThreads((thread) => solve(singular, { thread }).catch((error) => error));
  expect(there).toBeInstanceOf(SingularMatrixError);
  expect([there.message, there.place]).toEqual([here.message, here.place]);

  const growing = defineProblem({
    equation: "dt(u) = 19*u",
    initial: { u: 1 },
    time: { end: 100, steps: 1000, scheme: "crank-nicolson" },
    outputs: { u: "u" },
  });
  const [first, second] = await onBothThreads((thread) => solve(growing, { thread }).catch((error) => error));
  expect(second).toBeInstanceOf(IncompleteRunError);
  expect([second.message, second.solution.outputs]).toEqual([first.message, first.solution.outputs]);

  const own = new Error("from the callback");
  await expect(solve(problem, { thread: "worker", onSnapshot: () => Promise.reject(own) })).rejects.toBe(own);
});

it("a problem outlives its files", async () => {
  cpSync("test/fixtures/batches", file("upload"), { recursive: true });
  const uploaded = await loadProblem(file("upload/driven.yaml"));
  rmSync(file("upload"), { recursive: true });
  expect((await solve(uploaded, { thread: "worker" })).outputs).toEqual((await solve(uploaded)).outputs);
});

it("reduce gives the same model", async () => {
  const [here, there] = await onBothThreads((thread) => reduce(problem, { thread }));
  expect(there.query({ k: 0.3 }).outputs).toEqual(here.query({ k: 0.3 }).outputs);
  expect(there.fields().at(4).fields).toEqual(here.fields().at(4).fields);
  expect(there).toMatchObject({ bound: here.bound, fingerprint: here.fingerprint });
});

it("an abort stops one solve with its reason, and no other", async () => {
  const [controller, reason] = [new AbortController(), new Error("enough")];
  const onProgress = ({ done }) => done === 3 && controller.abort(reason);
  const [stopped, finished] = await Promise.allSettled([
    solve(defineProblem(endless), { signal: controller.signal, onProgress }),
    solve(defineProblem(square)),
  ]);
  expect(stopped.reason).toBe(reason);
  expect(finished.value.times).toHaveLength(11);
  await expect(reduce(problem, { signal: controller.signal })).rejects.toBe(reason);
});

it("small solves in a row let the event loop turn", async () => {
  let hasTurned = false;
  setTimeout(() => (hasTurned = true));
  for (let count = 0; count < 5000 && !hasTurned; count++) await solve(problem);
  expect(hasTurned).toBe(true);
});

const library = JSON.stringify(pathToFileURL("dist/index.js").href);

it("the built library takes a burst of calls, drops those that are aborted, and lets the process end", async () => {
  const script = `const { defineProblem, solve } = await import(${library});
    const signal = AbortSignal.timeout(300);
    const run = (keys, options) => solve(defineProblem(keys), options).then(({ times }) => times.length, ({ name }) => name);
    const calls = [1, 2, 3, 4, 5].map(() => run(${JSON.stringify(endless)}, { signal }));
    calls.push(...[1, 2, 3].map(() => run(${JSON.stringify(square)})));
    console.log((await Promise.all(calls)).join(" "));`;
  expect(await start(process.execPath, ["--input-type=module", "--eval", script]).ended).toEqual({
    status: 0,
    stdout: `${"TimeoutError ".repeat(5)}11 11 11\n`,
    stderr: "",
  });
});

it("the addon serves many threads at once, while some are terminated in the middle of a solve", async () => {
  const source = `const { parentPort, workerData } = require("node:worker_threads");
    import(${library}).then(async ({ defineProblem, solve }) => {
      const onProgress = ({ done, total }) => total > 10 && done === 2 && parentPort.postMessage("stepping");
      parentPort.postMessage((await solve(defineProblem(workerData), { thread: "caller", onProgress })).outputs.average.at(-1));
    });`;
  const answers = await Promise.all(
    [endless, square, endless, square, square].map(async (workerData) => {
      const worker = new Worker(source, { eval: true, execArgv: [], workerData });
      const [answer] = await once(worker, "message");
      await worker.terminate();
      return answer;
    }),
  );
  const expected = expect.closeTo(
    (await solve(defineProblem(square), { thread: "caller" })).outputs.average.at(-1),
    12,
  );
  expect(answers).toEqual(["stepping", expected, "stepping", expected, expected]);
});
