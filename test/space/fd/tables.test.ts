import { describe, expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { ending, example, expectWithin, type Rows, tablesOf } from "../runs.js";

describe("Xia and Luo (2017)", () => {
  const tables = tablesOf<{
    decayingMode: { cells: number; step: number; rows: Rows };
    decayingModeOrder: Rows;
    movingBoundary: Rows;
    finalNorms: { initial: string; source: string; step: number; l2: number }[];
  }>("sobolev-grid");
  const [m, c] = ["(1 + 2*pi^2*eps)", "2*pi^2/(2*pi^2 - pi*(1 + 2*pi^2*eps))"];
  const mode = { eps: 1e-8, ue: `(${c}*exp(-pi*t) + (1 - ${c})*exp(-2*pi^2*t/${m}))*sin(pi*x)*sin(pi*y)` };

  test.each(tables.movingBoundary)("moving boundary values on $cells cells", async ({ cells, steps, max }) => {
    const problem = await example("sobolev-grid", { "domain.cells": cells, "time.steps": steps });
    expectWithin(ending(problem).error.max, max, 1e-3);
  });

  test.each(tables.decayingModeOrder)("the decaying mode on $cells cells", async ({ cells, steps, max }) => {
    const problem = await example("sobolev-grid", { ...mode, "domain.cells": cells, "time.steps": steps });
    expectWithin(ending(problem).error.max, max, 1e-2);
  });

  // The mode is symmetric about x, y = 1/2, where half cells mirror it: a sixteenth of the grid has the same values.
  const { cells, step, rows } = tables.decayingMode;
  test.each(rows)("the paper's own grid and step, at t = $time", async ({ time, max }) => {
    const problem = await example("sobolev-grid", {
      ...mode,
      domain: { rectangle: Array(2).fill([0, 0.5]), cells: cells / 4 },
      boundary: { "left, bottom": "u = 0" },
      time: { end: time, step, scheme: "crank-nicolson" },
    });
    expectWithin(ending(problem).error.max, max, 1e-3);
  });

  test.each(tables.finalNorms)("the norm after the source $source", async ({ initial, source, step, l2 }) => {
    const first = "exp(-20*((x - 0.6)^2 + (y - 0.7)^2))";
    const second = "exp(-20*((x - 1.5)^2 + (y - 1.4)^2))";
    const problem = await example("sobolev-grid", {
      define: { eps: 0.001, gamma: 0.1, first, second, ramp: "sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2", f: source },
      boundary: { rest: "u = 0" },
      initial: { u: initial },
      exact: null,
      time: { end: 2, step, scheme: "crank-nicolson" },
      outputs: { size: "l2(u)" },
    });
    expectWithin(Number((await solve(problem)).outputs.size.at(-1)), l2, 1e-6);
  });
});

describe("Deng, Liu and Yang (2021)", () => {
  const tables = tablesOf<{ manufactured: Rows; forward: Rows }>("degenerate-diffusion");

  const quick = tables.manufactured.filter(({ steps }) => steps < 1000);
  test.each(quick)("$cells cells and $steps steps", async ({ cells, steps, l2, max, halfCellL2 }) => {
    const set = {
      equation: "dt(u) - div(a*grad(u)) = dt(ue) - div(a*grad(ue))",
      define: { a: "sin(pi*x)*sin(pi*y)", ue: "exp(x + y/2 - t)" },
      initial: { u: "ue" },
      exact: { u: "ue" },
      "domain.cells": cells,
      "time.end": 0.5,
      "time.steps": steps,
    };
    expectWithin(ending(await example("degenerate-diffusion", set)).error.l2, halfCellL2, 1e-3);
    const { error } = ending(await example("degenerate-diffusion", { ...set, "space.closure": "one-sided" }));
    expectWithin(error.l2, l2, 1e-3);
    expectWithin(error.max, max, 1e-3);
  });

  test.each(tables.forward)("the forward solve to t = $end", async ({ end, steps, centre, edge }) => {
    const set = { "time.end": end, "time.steps": steps, "space.closure": "one-sided", "outputs.corner": "u(0, 0)" };
    const { outputs } = await solve(await example("degenerate-diffusion", set));
    expect(outputs.centre[steps]).toBeCloseTo(centre, 7);
    expect(outputs.edge[steps]).toBeCloseTo(edge, 7);
    expect(outputs.corner[steps]).toBeCloseTo(1, 12);
  });

  test("half cells conserve the integral, and are solved by Cholesky", async () => {
    const { outputs, solver } = await solve(await example("degenerate-diffusion", { "outputs.sum": "integral(u)" }));
    expect(outputs.sum[5]).toBeCloseTo(outputs.sum[0], 12);
    expect(solver).toMatch(/Cholesky/);
  });
});
