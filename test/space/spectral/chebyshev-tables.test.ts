import { describe, expect, test } from "vitest";
import { solve } from "../../../src/study/solve.js";
import { ending, example, expectWithin, tablesOf } from "../runs.js";

describe("Jin and Luo (2019)", () => {
  const tables = tablesOf<{
    examples: Record<string, string>[];
    errors: { example: number; degree: number; scheme: string; step: number; time: number; max: number }[];
    finalNorms: { source: string; weightedNorm: number }[];
  }>("sobolev-chebyshev");

  test.each(tables.errors)("example $example, degree $degree, $scheme, step $step, t = $time", async (row) => {
    const problem = await example("sobolev-chebyshev", {
      ...tables.examples[row.example - 1],
      "space.degree": row.degree,
      time: { end: row.time, step: row.step, scheme: row.scheme },
    });
    expectWithin(ending(problem).error.max, row.max, 1e-3);
  });

  test.each(tables.finalNorms)("the norm after the source $source", async ({ source, weightedNorm }) => {
    const first = "exp(-20*((x + 0.4)^2 + (y + 0.3)^2))";
    const second = "exp(-20*((x - 0.5)^2 + (y - 0.4)^2))";
    const problem = await example("sobolev-chebyshev", {
      define: { eps: 0.01, gamma: 0.1, first, second, ramp: "sin(pi/2*clamp((t - 0.5)/0.2, 0, 1))^2", f: source },
      boundary: { rest: "u = 0" },
      initial: { u: 0 },
      exact: null,
      time: { end: 2, step: 0.01, scheme: "backward-euler" },
    });
    const solution = await solve(problem);
    expect(solution.solver).toBe("fast diagonalisation");
    // Inside, Chebyshev's weight is π / degree at every node along each axis.
    expectWithin((Math.PI / 32) * Math.hypot(...solution.fields().fields[0].values), weightedNorm, 1e-6);
  });
});
