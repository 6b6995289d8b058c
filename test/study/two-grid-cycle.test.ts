import { describe, expect, test } from "vitest";
import { defineProblem, type ProblemDefinition } from "../../src/index.js";
import { solve } from "../../src/study/solve.js";

const CYCLE = "GMRES with a two-grid cycle";

describe("a large steady problem on two grids", () => {
  test.each([
    ["a cycle", "-div(exp(u)*grad(u)) = 20", "fe", true],
    ["a cycle whatever its sign", "div(exp(u)*grad(u)) + 20 = dx(u)", "fd", true],
    ["factors where the cycle is slow", "-dx(exp(u)*dx(u)) - 1e-5*dy(dy(u)) = 20*abs(sin(40*y))", "fd", false],
  ])(
    "is solved by %s",
    async (_, equation, method, isCycled) => {
      const definition = {
        equation,
        domain: { rectangle: [0, 1].map(() => [0, 1]), cells: 145 },
        boundary: { left: "u = y", right: "u = 0", rest: "flux(u) = 0" },
        space: { method },
        nonlinear: { method: "two-grid", coarse: 19 },
      } as ProblemDefinition;
      const chosen = await solve(defineProblem(definition));
      const direct = await solve(defineProblem(definition, { set: { "solver.method": "direct" } }));
      expect([chosen.solver === CYCLE, direct.solver === CYCLE]).toEqual([isCycled, false]);
      const [found, expected] = [chosen, direct].map((solution) => solution.fields().fields[0].values);
      expect(found.reduce((most, value, i) => Math.max(most, Math.abs(value - expected[i])), 0)).toBeLessThan(3e-8);
    },
    60_000,
  );
});
