import { describe, expect, test } from "vitest";
import { invert } from "../../../src/study/inverse/invert.js";
import { example, expectWithin, tablesOf } from "../../space/runs.js";

const tables = tablesOf("degenerate-diffusion");
const settingsOf = ({ method }) => (method === "cg" ? { method } : { method, relaxation: 0.7 });

describe("Deng, Liu and Yang (2021)", () => {
  const quick = tables.inverse.filter(({ end, cells, method, iterations }) =>
    end < 0.5 ? method !== "cg" || iterations < 300 : cells < 100 || iterations < 10 || iterations === 1000,
  );
  test.each(quick)("$method, $iterations iterations from t = $end on $cells cells", async (row) => {
    const { end, steps, cells, iterations, perturbation } = row;
    const set = { "time.end": end, "time.steps": steps, "domain.cells": cells, "space.closure": "one-sided" };
    const found = await invert(await example("degenerate-diffusion", set), {
      ...settingsOf(row),
      ...(perturbation ? { perturbation } : { iterations }),
    });
    expect(found).toMatchObject({ iterations, stopped: perturbation ? "discrepancy" : "iterations", warnings: [] });
    expectWithin(found.error.u.l2, row.l2, row.tolerance);
    expectWithin(found.error.u.max, row.max, row.tolerance);
    if (row.noise) expectWithin(found.noise, row.noise, 1e-3);
    if (row.residual) expectWithin(found.residuals[iterations], row.residual, 1e-3);
  });

  test("noisy data without a stop are magnified, with a warning", async () => {
    const problem = await example("degenerate-diffusion", { "domain.cells": 30 });
    const found = await invert(problem, { perturbation: 0.02, noise: 0, iterations: 300 });
    expect(found.error.u.l2).toBeGreaterThan(10 * (await invert(problem, { perturbation: 0.02 })).error.u.l2);
    expect(found.warnings).toEqual([expect.stringContaining("inverse.noise")]);
  });

  const squares = tables.deblurring.filter(({ method, iterations }) => method !== "cg" || iterations === 10);
  test.each(squares)("squares after $iterations iterations of $method", async (row) => {
    const problem = await example("degenerate-diffusion", {
      equation: "dt(u) = div(sin(pi*x/128)*sin(pi*y/128)*grad(u))",
      domain: { rectangle: Array(2).fill([0, 128]), cells: 128 },
      initial: { u: "sin(pi*(x + 0.5)/8)*sin(pi*(y + 0.5)/8) < 0" },
      "time.end": 0.5,
      "time.steps": 50,
    });
    const found = await invert(problem, { ...settingsOf(row), iterations: row.iterations });
    expectWithin(found.error.u.l2 / (128 / Math.SQRT2), row.l2, 0.01);
  });
});
