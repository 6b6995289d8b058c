import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { defineProblem, exportMatrices, solve } from "../../../src/index.js";
import { readMatrix } from "../../../src/io/matrices/read.js";
import { scratchFolder } from "../../support/scratch.js";

const file = scratchFolder();
const time = { end: 1, steps: 10, scheme: "crank-nicolson" };
const rod = {
  equation: "dt(u) = k*lap(u) + x*sin(t)",
  domain: { interval: [0, 1], cells: 8 },
  parameters: { k: [1, 3] },
  boundary: { left: "u = 1" },
  initial: { u: "1 + x" },
  time,
  outputs: { y: ["u(0.6)", "k*u(1)"], peak: "max(u)" },
};

it("writes matrices from which the same run can be made", async () => {
  const [problem, parameters] = [defineProblem(rod), { k: 3 }];
  const { warnings } = exportMatrices(problem, file("rod"), { parameters });
  expect(warnings).toEqual([expect.stringContaining("peak")]);
  const index = JSON.parse(readFileSync(file("rod/index.json"), "utf8"));
  expect(index.load.amplitudes).toEqual([{ text: "sin(t)", nodes: ["t", ["sin", 0]] }]);
  expect(readMatrix(file(`rod/${index.positions}`)).real.values).toEqual(
    Float64Array.from({ length: 8 }, (_, i) => (i + 1) / 8),
  );
  const names = ["A0", "A1", "coupling0", "load", "initial0", "output0"];
  const copy = {
    equation: "A1*dt(u) + A0*u + coupling0 = load*sin(t)",
    matrices: {
      ...Object.fromEntries(names.map((name) => [name, `${name}.mtx`])),
      free: Array.from({ length: 9 }, (_, i) => Array.from({ length: 8 }, (_, j) => Number(i === j))),
    },
    initial: { u: "initial0" },
    time,
    outputs: { y: "output0*free*u" },
  };
  const [direct, again] = [
    await solve(problem, { parameters }),
    await solve(defineProblem(copy, { folder: file("rod") })),
  ];
  expect([...again.outputs.y]).toEqual([...direct.outputs.y].map((value) => expect.closeTo(value, 12)));
  expect(() => exportMatrices(defineProblem(copy, { folder: file("rod") }), file("rod"))).toThrow(/is an input/);
});

it("refuses a load that no fixed shapes hold", () => {
  const problem = defineProblem({ ...rod, equation: "dt(u) = lap(u) + exp(-(x - t)^2)" });
  expect(() => exportMatrices(problem, file("moving"))).toThrow(/does not split/);
});
