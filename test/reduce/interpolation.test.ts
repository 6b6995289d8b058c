import { describe, expect, it } from "vitest";
import { openModel } from "../../src/query.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { type Definition, DOMAINS, define } from "./problems.js";

const problemOf = (rate: string, { source = "0", ...more }: Definition) =>
  define({
    equation: `${rate}(u) = 0.3*lap(u) + ${source}`,
    domain: { interval: [0, 1], cells: 30 },
    parameters: { a: [0.3, 0.7] },
    boundary: { left: "u = 0" },
    time: { end: 1, steps: 20, scheme: rate === "dt" ? "bdf2" : "newmark" },
    outputs: { average: "mean(u)" },
    ...more,
  });

const CASES: Record<string, Definition> = {
  "a source whose speed is a parameter": { source: "exp(-20*(x - a*t)^2)" },
  "a source in a region": {
    source: "q",
    regions: { west: "x < 0.5" },
    define: { q: { west: "sin(9*a*x)", rest: 1 } },
  },
  "an initial value": { initial: { u: "x*exp(-10*(x - a)^2)" } },
  "a boundary value and a flux": {
    domain: { ...DOMAINS[1], cells: 5 },
    boundary: { left: "u = t^3*cos(3*a*y)", top: "flux(u) = t*exp(-a*x)" },
  },
};

describe.each(["dt", "dtt"])("interpolated data under %s", { timeout: 60_000 }, (rate) => {
  it.each(Object.keys(CASES))("meet the tolerance for %s, with errors that are called estimates", async (name) => {
    const problem = problemOf(rate, CASES[name]);
    const model = openModel((await reduce(problem, { samples: 6, tolerance: 1e-3 })).toBytes());
    expect(model.warnings).toEqual([expect.stringMatching(/estimates.*interpolated/)]);
    const { certified, violations, bound } = await check(problem, model, { samples: 3 });
    expect([certified, violations, bound < 1e-3]).toEqual([false, 0, true]);
  });

  it("count the error of a jump, which no few points catch", async () => {
    const problem = problemOf(rate, { source: "step(x - a)", domain: { interval: [0, 1], cells: 10 } });
    const model = await reduce(problem, { samples: 4, tolerance: 1e-3 });
    const { error, bound } = await check(problem, model, { samples: 30 });
    expect(error).toBeLessThan(bound);
  });

  it("show in the estimate when a query leaves what they were fitted to", async () => {
    const problem = problemOf(rate, CASES["a source whose speed is a parameter"]);
    const model = await reduce(problem, { samples: 6, tolerance: 1e-3 });
    const { error, bound } = await check(problem, model, { points: [{ a: 0.7 }], end: 2 });
    expect([error > 1e-3, error < bound]).toEqual([true, true]);
  });
});
