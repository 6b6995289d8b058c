import { expect, it } from "vitest";
import { defineProblem, loadProblem, type ProblemDefinition, type Solution, solve } from "../../src/index.js";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { integrateSecondOrder } from "../../src/time/index.js";

const left = (u: string): string => `dtt(${u}) - 0.25*lap(${u}) + ${u}*delay(${u}, 0.25)`;
const wave = (w: string, rest: Partial<ProblemDefinition>): ProblemDefinition => ({
  equation: `${left("u")} = ${left("w")}`,
  define: { w },
  boundary: { rest: "u = w" },
  initial: { u: "w", "dt(u)": "dt(w)" },
  exact: { u: "w" },
  space: { method: "fd" },
  ...rest,
});
const unit: [number, number] = [0, 1];
const line = wave("sin(pi*x)*cos(t)", { domain: { interval: unit } });

function run(definition: ProblemDefinition, cells: number, time: object = {}): Promise<Solution> {
  const set = { time: { end: 1, steps: 4 * cells, scheme: "leapfrog", richardson: "space-time", ...time } };
  return solve(defineProblem(definition, { set: definition.domain ? { ...set, "domain.cells": cells } : set }));
}

async function orderOf(error: (cells: number) => Promise<number | undefined>, cells = 8): Promise<number> {
  return Math.log2(Number(await error(cells)) / Number(await error(2 * cells)));
}

it.each(
  Object.entries({
    "a line": line,
    "a graded line": wave("sin(pi*x)^5*cos(t)", { domain: { interval: unit, grading: "(3*s + s^2)/4" } }),
    "a refined line": {
      ...line,
      domain: { interval: unit, refine: 1 },
      define: { w: "sin(pi*x)*cos(t)" },
      equation: "dtt(u) - 0.1*lap(u) = dtt(w) - 0.1*lap(w)",
    },
    "a ring": wave("sin(2*pi*x + t)", { domain: { interval: unit }, boundary: { "left, right": "periodic" } }),
    "a cube": wave("sin(pi*x)*sin(pi*y)*sin(pi*z)*cos(t)", { domain: { box: [unit, unit, unit] } }),
    "linear elements": wave("sin(pi*x)*sin(pi*y)*cos(t)", {
      domain: { rectangle: [unit, unit] },
      space: { method: "fe" },
    }),
    scalars: { equation: "dtt(u) = -u", initial: { u: 1 }, exact: { u: "cos(t)" } },
  } as Record<string, ProblemDefinition>),
)("is of fourth order on %s", async (name, definition) => {
  const error = async (cells: number): Promise<number | undefined> => (await run(definition, cells)).peakError?.u.max;
  expect(await orderOf(error, { "a cube": 4, "a graded line": 16 }[name])).toBeGreaterThan(3.7);
});

it("keeps its order in rates, and between the steps", async () => {
  const spring = { equation: "dtt(u) = -u", initial: { u: 1 }, outputs: { rate: "dt(u)" } };
  const error = async (cells: number): Promise<number> =>
    Math.abs(Number((await run(spring, cells)).outputs.rate.at(-1)) + Math.sin(1));
  expect(await orderOf(error)).toBeGreaterThan(3.7);
  expect(await orderOf(async (cells) => (await run(line, cells, { points: [1 / 3] })).error?.u.max)).toBeGreaterThan(
    3.5,
  );
});

it("warns of a delay that is no whole number of steps", async () => {
  expect((await run(line, 8, { steps: 33 })).warnings.join()).toMatch(/no whole number/);
  expect((await run(line, 8)).warnings).toEqual([]);
});

it.each([
  [{ "time.richardson": "space" }, /half the spacing, the step 0.01 is past the stability limit/],
  [{ "time.richardson": "space", "time.scheme": "du-fort-frankel" }, /space-time/],
  [{ "time.richardson": "space", space: { degree: 2 }, "domain.cells": 2 }, /degree 1/],
  [{ "time.richardson": "space", "time.tolerance": 0.01 }, /given steps/],
])("refuses %j", async (set, message) => {
  await expect(solve(await loadProblem("examples/delayed-wave.yaml", { set }))).rejects.toThrow(message);
});

it("is refused where there is no problem to refine", () => {
  const mass = denseMatrix(1, 1, Float64Array.of(1));
  const options = { end: 1, steps: 2, scheme: "leapfrog", options: { richardson: "space-time" } };
  expect(() => [...integrateSecondOrder({ mass }, options)]).toThrow(/only solve/);
});
