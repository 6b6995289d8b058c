import { describe, expect, test } from "vitest";
import { defineProblem, type Solution, solve } from "../../src/index.js";
import type { Matrix } from "../../src/linalg/matrix.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { toDense } from "../../src/linalg/sparse/matrix.js";
import type { Model, OperatorBlocks } from "../../src/model/model.js";
import { discretize } from "../../src/space/discretize/index.js";
import { evenTimes } from "../../src/time/grid.js";
import { heun } from "../../src/time/heun/index.js";

type Keys = Parameters<typeof defineProblem>[0];
const run = (keys: Keys): Promise<Solution> => solve(defineProblem(keys));

async function orderOf(keys: Keys, exact: number, options: object = {}): Promise<number> {
  const errors = [];
  for (const steps of [40, 80]) {
    const { outputs } = await run({ ...keys, time: { end: 1, steps, scheme: "heun", ...options } });
    errors.push(Math.abs(outputs.u[steps] - exact));
  }
  return Math.log2(errors[0] / errors[1]);
}

/** w = exp(-t) and u = 1 + exp(-t). */
const constrained: Keys = {
  equation: ["dt(u) = -w", "w + w^2/4 = u - 1 + exp(-2*t)/4"],
  unknowns: ["u", "w"],
  initial: { u: 2 },
  outputs: { u: "u", w: "w" },
};

describe("heun", () => {
  test("multiplies a decay by 1 - z + z²/2", async () => {
    const time = { end: 1, steps: 4, scheme: "heun" };
    const { outputs } = await run({ equation: "2*dt(u) = -6*u", initial: { u: 1 }, time, outputs: { u: "u" } });
    expect(outputs.u[4]).toBeCloseTo((1 - 0.75 + 0.75 ** 2 / 2) ** 4, 14);
  });

  test("is of second order with algebraic equations converged, and of first with them swept", async () => {
    expect(await orderOf(constrained, 1 + Math.exp(-1))).toBeCloseTo(2, 1);
    expect(await orderOf(constrained, 1 + Math.exp(-1), { algebraic: "swept" })).toBeCloseTo(1, 0);
  });

  test("does not mind the order of the equations", async () => {
    const equation = ["w + w^2/4 = u - 1 + exp(-2*t)/4", "dt(u) = -w"];
    expect(await orderOf({ ...constrained, equation }, 1 + Math.exp(-1))).toBeCloseTo(2, 1);
  });

  test("is of second order with a capacity that depends on the solution and on time", async () => {
    const keys = { equation: "(t + u^2)*dt(u) = -(t + exp(-2*t))*u", initial: { u: 1 }, outputs: { u: "u" } };
    expect(await orderOf(keys, Math.exp(-1))).toBeCloseTo(2, 1);
  });

  test("is of second order with a consistent mass and moving boundary values", async () => {
    const keys = {
      equation: "dt(u) = 0.05*lap(u) + x*cos(t)",
      domain: { interval: [0, 1], cells: 4 },
      boundary: { rest: "u = x*sin(t)" },
      outputs: { u: "u(0.75)" },
    };
    expect(await orderOf(keys, 0.75 * Math.sin(1))).toBeCloseTo(2, 1);
  });

  test("picks its own steps", async () => {
    const { outputs } = await run({ ...constrained, time: { end: 1, tolerance: 1e-6, scheme: "heun" } });
    expect(outputs.w.at(-1)).toBeCloseTo(Math.exp(-1), 4);
  });

  test("refuses a step past the limit that is left when the algebraic unknowns are eliminated", async () => {
    const keys = { ...constrained, equation: ["dt(u) = -w", "w = 50*u^2"], initial: { u: 1 } };
    await expect(run({ ...keys, time: { end: 0.21, steps: 10, scheme: "heun" } })).rejects.toThrow(/rate is about 100/);
    await expect(run({ ...keys, time: { end: 0.19, steps: 10, scheme: "heun" } })).resolves.toBeDefined();
  });

  test.each([
    [["dt(u) = w", "u = t"], /do not determine/],
    [["dt(u) + dt(w) = 1", "u = w"], /1 for 2/],
    [["dt(u) = -u", "t*dt(w) + w = u"], /vanishes at the start/],
  ])("refuses %j", async (equation, message) => {
    const time = { end: 1, steps: 10, scheme: "heun" };
    await expect(run({ ...constrained, equation, time })).rejects.toThrow(message);
  });

  test.each(["converged", "swept"])("runs a dense model without the addon, %s", (algebraic) => {
    const { model } = discretize(defineProblem({ ...constrained, time: { end: 1, steps: 9 } }));
    const { nonlinear } = model;
    if (!nonlinear) throw new Error("the model is nonlinear");
    const dense = (matrix: Matrix): Matrix => (matrix.kind === "sparse" ? toDense(matrix) : matrix);
    const blocks = <B extends OperatorBlocks>(b: B): B => ({
      ...b,
      matrix: dense(b.matrix),
      coupling: dense(b.coupling),
    });
    const portable: Model = {
      ...model,
      algebra: portableAlgebra,
      terms: model.terms.map(blocks),
      nonlinear: { ...nonlinear, restrict: undefined, linearize: (...given) => blocks(nonlinear.linearize(...given)) },
    };
    const [own, other] = [model, portable].map(
      (each) => [...heun.states(each, { times: evenTimes(1, 9), parameters: {}, options: { algebraic } })][9].values,
    );
    expect([...other]).toEqual([...own].map((value) => expect.closeTo(value, 10)));
  });
});
