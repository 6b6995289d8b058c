import { copyFileSync, existsSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import { defineProblem, reduce } from "../../src/index.js";
import { fromColumns } from "../../src/linalg/matrix.js";
import { Journal } from "../../src/reduce/journal.js";
import { OrthonormalSet } from "../../src/reduce/orthonormal-set.js";
import { scratchFolder } from "../support/scratch.js";

const place = scratchFolder();
afterEach(() => void vi.restoreAllMocks());

const heat = {
  equation: "dt(u) = div((1 + k*x)*grad(u)) + 1",
  domain: { interval: [0, 1], cells: 40 },
  parameters: { k: [0.1, 20] },
  boundary: { rest: "u = 0" },
  time: { end: 0.5, steps: 10 },
  outputs: { middle: "u(0.5)" },
  reduce: { samples: 3, tolerance: 1e-5 },
};
const reaction = { ...heat, equation: `${heat.equation} - u^3`, reduce: { samples: 1, tolerance: 1e-3 } };
const contour = { ...heat, time: { ...heat.time, scheme: "contour" } };
const answerOf = (model) => [model.modes, model.bound, ...model.query({ k: 3 }).outputs.middle];

it.each([
  ["greedy", heat, {}],
  ["pod", heat, { method: "pod" }],
  ["snapshots", heat, { stride: 2 }],
  ["waves", { ...heat, equation: heat.equation.replace("dt", "dtt"), time: { ...heat.time, scheme: "newmark" } }, {}],
  ["contour", contour, {}],
  ["contour-pod", contour, { method: "pod" }],
  ["reaction", reaction, {}],
])("a resumed reduction skips what was done, and gives the same model: %s", async (name, definition, given) => {
  const [problem, file, options] = [defineProblem(definition), place(name), { ...given, thread: "caller" }];
  const advance = vi.spyOn(Journal.prototype, "advance");
  const whole = await reduce(problem, { ...options, checkpoint: { file } });
  const pieces = advance.mock.calls.length;

  advance.mockClear();
  const controller = new AbortController();
  const onProgress = () => advance.mock.calls.length >= pieces / 2 && controller.abort(new Error("enough"));
  const stopped = reduce(problem, { ...options, checkpoint: { file }, signal: controller.signal, onProgress });
  await expect(stopped).rejects.toThrow("enough");
  const done = advance.mock.calls.length;

  advance.mockClear();
  const resumed = await reduce(problem, { ...options, checkpoint: { file, resume: true } });
  expect([done > 0, advance.mock.calls.length, existsSync(file)]).toEqual([true, pieces - done, false]);
  expect(answerOf(resumed)).toEqual(answerOf(whole).map((value) => expect.closeTo(value, 12)));
});

it("does the work again from where the search takes another turn", async () => {
  const first = {};
  const run = async (start, labels) => {
    const [set, worked, stored] = [new OrthonormalSet(4), [], first.saved];
    const append = (vector) => void set.appendRelative(fromColumns(4, [Float64Array.from(vector)]), 1e-12);
    let describe = () => undefined;
    const keep = (_, given) => {
      describe = given;
      return stored;
    };
    const journal = new Journal({ keep, offer: () => true });
    append(start);
    journal.watch([set]);
    for (const label of labels) {
      const result = await journal.piece(label, () => {
        append([0, 1, 2, 3].map((i) => Number(i === label)));
        worked.push(label);
        return { label, limit: Infinity };
      });
      expect(result).toEqual({ label, limit: Infinity });
    }
    first.saved ??= describe();
    return worked;
  };
  expect(await run([1, 1, 1, 1], [0, 1, 2])).toEqual([0, 1, 2]);
  expect(await run([1, 1, 1, 1], [0, 1, 2])).toEqual([]);
  expect(await run([1, 1, 1, 1], [0, 3, 2])).toEqual([3, 2]);
  expect(await run([1, 1, 1, 2], [0, 1, 2])).toEqual([0, 1, 2]);
});

it("resumes a checkpoint of version 1, in a worker", async () => {
  copyFileSync("test/fixtures/checkpoints/reduce-1.checkpoint", place("old"));
  const problem = defineProblem(heat);
  const resumed = await reduce(problem, { checkpoint: { file: place("old"), resume: true } });
  expect(answerOf(resumed)).toEqual(
    answerOf(await reduce(problem, { thread: "caller" })).map((value) => expect.closeTo(value, 5)),
  );
});
