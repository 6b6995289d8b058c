import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { defineProblem, loadProblem, solve } from "../../src/index.js";
import { rod } from "../batch/runs.js";
import { scratchFolder } from "../support/scratch.js";

const place = scratchFolder();
const problem = defineProblem(rod);

/** Aborts a run when it has reached a step. */
async function stopAt(step, subject, options) {
  const controller = new AbortController();
  const onSnapshot = (snapshot) => void (snapshot.step === step && controller.abort(new Error("enough")));
  await expect(solve(subject, { ...options, signal: controller.signal, onSnapshot })).rejects.toThrow("enough");
}

async function resume(subject, file, options = {}) {
  const [steps, warnings] = [[], []];
  const checkpoint = { file, resume: true, onWarning: (message) => warnings.push(message) };
  const { outputs } = await solve(subject, { ...options, checkpoint, onSnapshot: ({ step }) => void steps.push(step) });
  return { outputs, first: steps[0], warnings };
}

it.each(["caller", "worker"])("an abort saves the run, and the end removes the file: %s", async (thread) => {
  const [file, long] = [place(thread), defineProblem({ ...rod, time: { end: 1, steps: 20 } })];
  await stopAt(5, long, { thread, checkpoint: { file } });
  const { outputs, first, warnings } = await resume(long, file, { thread });
  expect(first).toBeGreaterThan(5);
  expect([outputs, warnings, existsSync(file)]).toEqual([(await solve(long)).outputs, [], false]);
  expect(await resume(long, file, { thread })).toEqual({
    outputs,
    first: 0,
    warnings: [expect.stringMatching(/no checkpoint/)],
  });
});

it("warns of a run that cannot be resumed", async () => {
  const stepless = defineProblem({ ...rod, time: { ...rod.time, scheme: "contour" } });
  expect((await resume(stepless, place("contour"))).warnings.at(-1)).toMatch(/cannot continue from the middle/);
});

describe("a checkpoint is refused, and left as it is,", () => {
  const file = place("refused");
  const fresh = async () => {
    await stopAt(3, problem, { checkpoint: { file, onWarning() {} } });
    return readFileSync(file);
  };

  it("for another problem or other parameters", async () => {
    const bytes = await fresh();
    await expect(resume(problem, file, { parameters: { k: 0.2 } })).rejects.toThrow(/other parameters/);
    for (const change of [{ outputs: { middle: "u(0.25)" } }, { time: { end: 0.5, steps: 11 } }])
      await expect(resume(defineProblem({ ...rod, ...change }), file)).rejects.toThrow(/different problem/);
    expect(readFileSync(file)).toEqual(bytes);
    expect((await resume(defineProblem({ title: "Renamed", ...rod }), file)).first).toBe(4);
  });

  it("if it is cut short, longer or altered", async () => {
    const bytes = await fresh();
    const damaged = [Buffer.concat([bytes, Buffer.of(0)])];
    for (let at = 0; at < bytes.length; at += 23)
      damaged.push(
        bytes.subarray(0, at),
        bytes.map((byte, k) => (k === at ? byte ^ 1 : byte)),
      );
    for (const contents of damaged) {
      writeFileSync(file, contents);
      await expect(resume(problem, file)).rejects.toThrow(/is damaged|is not a checkpoint/);
    }
  });

  it("if it is of a later version", async () => {
    await expect(resume(problem, place("later", "chronopde-checkpoint 2 0\n"))).rejects.toThrow(/version 2/);
  });

  it("if it is some other file", async () => {
    const other = place("notes.txt", "precious");
    await expect(solve(problem, { checkpoint: { file: other } })).rejects.toThrow(/not a checkpoint/);
    expect(readFileSync(other, "utf8")).toBe("precious");
  });
});

it("resumes a checkpoint of version 1", async () => {
  const subject = await loadProblem("test/fixtures/checkpoints/rod.yaml");
  copyFileSync("test/fixtures/checkpoints/solve-1.checkpoint", place("old"));
  const [{ outputs, first }, whole] = [await resume(subject, place("old")), await solve(subject)];
  expect(first).toBe(71);
  for (const [name, values] of Object.entries(whole.outputs))
    expect([...outputs[name]]).toEqual([...values].map((value) => expect.closeTo(value, 10)));
});
