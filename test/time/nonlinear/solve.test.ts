import { expect, test } from "vitest";
import { defineProblem, solve } from "../../../src/index.js";
import { example } from "../../space/runs.js";

const errorOf = async (problem): Promise<number> => Number((await solve(await problem)).error?.u.l2);
const line = { interval: [0, 1], cells: 4 };

test.each([
  ["burgers", { "time.steps": 100 }],
  ["burgers", { "time.steps": 100 }, { "space.method": "fd", "nonlinear.method": "picard" }],
  ["allen-cahn", { "time.steps": 100 }, { "space.method": "fve" }],
  ["radiating-wall", {}, { "space.method": "iga" }],
])("%s converges at second order: %j %j", async (name, finer, set = {}) => {
  const coarse = await errorOf(example(name, set));
  expect(coarse / (await errorOf(example(name, { ...set, ...finer, "domain.cells": 200 })))).toBeCloseTo(4, 0);
});

test.each([
  ...["bdf2", "crank-nicolson", "parabolic"].map((scheme) => [scheme, "dt"]),
  ...["newmark", "wilson", "generalized-alpha"].map((scheme) => [scheme, "dtt"]),
])("%s keeps its order, and meets a tolerance", async (scheme, rate) => {
  const left = (u: string): string => `(1 + ${u}^2)*${rate}(${u}) + dt(${u})^3 - div((1 + ${u}^2)*grad(${u})) + ${u}^3`;
  const run = (time): Promise<number> =>
    errorOf(
      defineProblem({
        equation: `${left("u")} = ${left("ue")}`,
        define: { ue: "(1 + x)*cos(t + 1)" },
        domain: line,
        boundary: { rest: "u = ue" },
        initial: { u: "ue", "dt(u)": "dt(ue)" },
        exact: { u: "ue" },
        time: { end: 1, scheme, ...time },
      }),
    );
  expect((await run({ steps: 20 })) / (await run({ steps: 40 }))).toBeCloseTo(4, 0);
  expect(await run({ tolerance: 1e-4 })).toBeLessThan(1e-4);
});

test("a steady solve gets past a guess with a singular Jacobian", async () => {
  const problem = { equation: "div(u*grad(u)) = 0", boundary: { left: "u = 1", right: "u = 2" }, domain: line };
  const { error } = await solve(defineProblem({ ...problem, exact: { u: "sqrt(1 + 3*x)" } }));
  expect(error?.u.max).toBeLessThan(1e-9);
});

test("a failure gives the time, the term, the place and the residuals", async () => {
  const problem = { equation: "dt(u) = lap(u) - 3 + sqrt(u)", domain: line, initial: { u: 1 } };
  await expect(solve(defineProblem({ ...problem, time: { end: 1, steps: 10 } }))).rejects.toThrow(
    /at t = 0.5.*u\^0.5 is NaN at the point.*residuals were/,
  );
});
