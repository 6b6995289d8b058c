import { describe, expect, test } from "vitest";
import { check, defineProblem, modes, reduce, solve } from "../../../src/index.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { example, expectWithin, type Rows, tablesOf } from "../runs.js";
import { expectAffine, stiffnessAt } from "./affine.js";

const interval = (cells: number) => ({ interval: [0, 1], cells });
const problemOf = (keys = {}) =>
  defineProblem({ equation: "nonlocal(u, 0.5, 0.2) = 1", domain: interval(20), boundary: { rest: "u = 0" }, ...keys });

describe("Dai, Song and Ba (2025)", () => {
  const tables = tablesOf<Record<string, Rows>>("nonlocal-diffusion");

  test.each(tables.blocks)("the stiffness at s = $s", async (row) => {
    const { s } = row;
    const problem = await example("nonlocal-diffusion");
    const stiffness = stiffnessAt(discretize(problem).model, s);
    for (const k of [0, 1, 2, 17]) expectWithin(stiffness[k], row[`a${k}`], 1e-6);
    expect(stiffness[18]).toBe(0);
    expectWithin((await modes(problem, { count: 1, parameters: { s } })).eigenvalues[0], row.eigenvalue, 1e-6);
    const cosine = [1, 2, 3, 4, 5, 6].map((k) => `(-4*pi^2)^${k}*x^${2 * k}/gamma(${2 * k + 1})`).join(" + ");
    const { outputs } = await solve(problemOf({ outputs: { m: `nonlocal(${cosine}, ${s}, 1/8)(0)` } }));
    expectWithin(-outputs.m[0], row.symbol, 1e-6);
  });

  // The pulses are stepped through from t = −5, where they are below rounding, to t = 1.
  const symbol = [1, 2, 3, 4, 5, 6]
    .map((k) => `(-4*pi^2)^${k}/64^${k - 1}/(gamma(${2 * k + 1})*(${k} - s))`)
    .join(" + ");
  const cases = {
    linear: { e: "(s*(x^2 - x^4) + s^2*(x^3 - x^5))*exp(-(t - 5)^2)", f: "dt(e) - nonlocal(e, s, 1/8)", h: 0 },
    nonlinear: {
      e: "-s*sin(2*pi*x)*(t - 5)*exp(-(t - 5)^2)",
      f: `dt(e) - 2*(1 - s)*(${symbol})*e - e + e^3`,
      h: "u - u^3",
    },
  };
  const rows = tables.errors.flatMap((row) =>
    Object.keys(cases).map((kind) => ({ kind, cells: row.cells, error: row[kind] })),
  );
  test.each(rows)("the $kind example on $cells cells", async ({ kind, cells, error }) => {
    const keys = {
      equation: "dt(u) = nonlocal(u, s, 1/8) + h + f",
      define: { s: 0.4, gap: "u - e", ...cases[kind] },
      boundary: { rest: "u = e" },
    };
    const nodes = Array.from({ length: cells + 1 }, (_, i) => i / cells);
    const outputs = { errors: nodes.map((x) => `gap(${x})`) };
    const endings = [120, 240].map(async (steps) => {
      const time = { end: 6, steps, scheme: "crank-nicolson" };
      return (await solve(problemOf({ ...keys, domain: interval(cells), time, outputs }))).outputs.errors.slice(
        -nodes.length,
      );
    });
    const [coarse, fine] = await Promise.all(endings);
    const e = fine.map((value, i) => (4 * value - coarse[i]) / 3);
    const square = e
      .subarray(1)
      .reduce((sum, value, i) => sum + (value ** 2 + value * e[i] + e[i] ** 2) / (3 * cells), 0);
    expectWithin(Math.sqrt(square), error, 0.02);
  });
});

describe("nonlocal", () => {
  test.each(["fe", "fve", "fd"])(
    "is of order 2 on %s, with any horizon, a coefficient and collar values",
    async (method) => {
      const equation = "u - (1 + x)*nonlocal(u, 0.7, 0.137) = e - (1 + x)*nonlocal(e, 0.7, 0.137)";
      const keys = {
        equation,
        define: { e: "1 + x - 3*x^4" },
        boundary: { rest: "u = e" },
        exact: { u: "e" },
        space: { method },
      };
      const [coarse, fine] = await Promise.all(
        [40, 80].map((cells) => solve(problemOf({ ...keys, domain: interval(cells) }))),
      );
      expect(Math.log2(coarse.error.u.l2 / fine.error.u.l2)).toBeCloseTo(2, 0.5);
    },
  );

  test.each([0.003, 0.31, 2.5])("gives a parabola exactly with a horizon of %d", async (horizon) => {
    const boundary = { left: "u = x^2", right: "u = x*x*normal[0]" };
    const problem = problemOf({ equation: `nonlocal(u, 0.2, ${horizon}) = 2`, boundary, exact: { u: "x^2" } });
    expect((await solve(problem)).error.u.max).toBeLessThan(1e-12);
  });

  test("tends to lap", async () => {
    const of = async (operator: string) =>
      (await modes(problemOf({ equation: `dt(u) = ${operator}` }), { count: 1 })).eigenvalues[0];
    expectWithin(await of("nonlocal(u, 0.5, 1e-8)"), await of("lap(u)"), 1e-7);
  });

  test("serves a system in which another field has no condition", async () => {
    const keys = { time: { end: 0.2, steps: 10 }, outputs: { u: "u(0.5)" } };
    const system = { unknowns: ["u", "v"], equation: ["dt(u) = nonlocal(u, 0.5, 0.2) + v", "dt(v) = 1"] };
    const [a, b] = await Promise.all(
      [system, { equation: "dt(u) = nonlocal(u, 0.5, 0.2) + t" }].map((own) => solve(problemOf({ ...keys, ...own }))),
    );
    expect(a.outputs.u.at(-1)).toBeCloseTo(b.outputs.u.at(-1), 12);
  });

  test.each([
    { horizon: 0.25, range: [0.3, 0.6] },
    { horizon: 0.25, range: [0.05, 0.95] },
    { horizon: 3.01, range: [0.3, 0.6] },
    { horizon: 0.01, range: [0.1, 0.9] },
  ])("is affine in an order within $range with a horizon of $horizon", ({ horizon, range }) => {
    expectAffine(
      problemOf({ equation: `dt(u) = nonlocal(u, s, ${horizon})`, parameters: { s: range }, domain: interval(64) }),
    );
  });

  test.each([128, 200])("is reduced with a proved bound on %i cells", async (cells) => {
    const problem = await example("nonlocal-diffusion", { "domain.cells": cells, "time.steps": 20 });
    const model = await reduce(problem);
    expect(model.certified).toBe(true);
    const { violations, error } = await check(problem, model, { samples: 4 });
    expect(violations).toBe(0);
    expect(error).toBeLessThan(1e-5);
  });

  test("takes a horizon that is a parameter in a solve, but not in a reduction", async () => {
    const problem = problemOf({
      equation: "nonlocal(u, 0.5, d) = 1",
      parameters: { d: [0.1, 0.3] },
      outputs: { u: "u(0.5)" },
    });
    const fixed = await solve(problemOf({ outputs: { u: "u(0.5)" } }));
    expect((await solve(problem)).outputs.u[0]).toBeCloseTo(fixed.outputs.u[0], 14);
    await expect(reduce(problem)).rejects.toThrow(/horizon d depends on the parameters/);
  });

  test.each<[object, RegExp]>([
    [{ equation: "nonlocal(u, 1, 0.1) = 1" }, /equation.*below 1, but is 1/],
    [{ equation: "nonlocal(u, 0.5, 0) = 1" }, /equation.*positive and finite, but is 0/],
    [{ equation: "nonlocal(u, 2*s, 0.1) = 1", parameters: { s: [0.1, 0.6] } }, /1.2 within the range of s/],
    [{ equation: "nonlocal(u, 0.5, d) = 1", parameters: { d: [-0.1, 0.6] } }, /-0.1 within the range of d/],
    [{ equation: "nonlocal(u, 0.5, 1e9) = 1" }, /shorter horizon/],
    [
      {
        domain: {
          rectangle: [
            [0, 1],
            [0, 1],
          ],
          cells: 4,
        },
      },
      /needs an interval/,
    ],
    [{ domain: { ...interval(8), grading: "s^2" } }, /evenly spaced/],
    [{ space: { degree: 2 } }, /space.degree.*degree 1/],
    [{ space: { method: "chebyshev" } }, /These methods can: fe, fve, fd\./],
    [{ boundary: { rest: "u = sqrt(x)" } }, /boundary.*at the point \(-0.2\) is NaN/],
    [{ boundary: { left: "u = 0", right: "flux(u) = 1" } }, /every side needs a value/],
  ])("refuses %j", async (keys, message) => {
    await expect(async () => solve(problemOf(keys))).rejects.toThrow(message);
  });
});
