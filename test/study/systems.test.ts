import { describe, expect, test } from "vitest";
import { defineProblem, reduce, solve } from "../../src/index.js";

const SPACES = [{ degree: 2 }, { method: "fve", degree: 2 }, { method: "fd" }];
const ORDERS = { "backward-euler": 1, "imex-euler": 1, "crank-nicolson": 2, bdf2: 2 };
const square = { rectangle: Array(2).fill([0, 1]), shape: "triangle" };

describe("a linear system", () => {
  const first = (a: string, b: string): string => `2*dt(${a}) + dt(${b}) - lap(${a}) - lap(${b})/4 + ${a} - 3*${b}`;
  const second = (a: string, b: string): string => `dt(${b}) - dt(${a})/2 - lap(dt(${b}))/10 - 2*lap(${b}) + ${a}`;

  // Every space holds these functions exactly, so that only the error in time is left.
  test.each(SPACES.flatMap((space) => Object.entries(ORDERS).map(([scheme, order]) => ({ space, scheme, order }))))(
    "with coupled rates has order $order with $scheme on $space",
    async ({ space, scheme, order }) => {
      const errors = [32, 64].map(async (steps) => {
        const { error } = await solve(
          defineProblem({
            equation: [first, second].map((side) => `${side("a", "b")} = ${side("ae", "be")}`),
            unknowns: ["a", "b"],
            domain: { ...square, cells: 4 },
            define: { ae: "exp(t)*(1 + x + 2*y)", be: "cos(2*t)*(x - y + 2)" },
            boundary: { right: ["a = ae", "flux(b) = 2*dx(be) + dt(dx(be))/10 + ae - a"], rest: ["a = ae", "b = be"] },
            initial: { a: "ae", b: "be" },
            exact: { a: "ae", b: "be" },
            space,
            time: { end: 1, steps, scheme },
          }),
        );
        return error.a.l2 + error.b.l2;
      });
      expect(Math.abs(Math.log2((await errors[0]) / (await errors[1])) - order)).toBeLessThan(0.15);
    },
  );

  const chain = {
    equation: ["dt(a) = k*lap(a) - a", "3*dt(b) = 3*k*lap(b) - 3*b + a", "dt(c) = b"],
    unknowns: ["a", "b", "c"],
    domain: { ...square, cells: 12 },
    parameters: { k: [0.1, 1] },
    initial: { a: "1 + cos(pi*x)" },
    time: { end: 1, steps: 100, scheme: "crank-nicolson" },
    outputs: { b: "mean(b)", c: "mean(c)", probe: "b(0.1, 0.2)" },
  };

  test.each(["fe", "fd"])("that is a decay chain shares a factor on %s", async (method) => {
    const { outputs, solver } = await solve(defineProblem({ ...chain, space: { method } }));
    expect(solver).toBe("sparse Cholesky on 3 blocks, 2 distinct");
    expect(outputs.b[100]).toBeCloseTo(1 / (3 * Math.E), 4);
    expect(outputs.c[100]).toBeCloseTo((1 - 2 / Math.E) / 3, 4);
  });

  test.each([
    ["symmetric", ["2*dt(a) + dt(b) = k*lap(a) - a + b", "dt(a) + 2*dt(b) = lap(b) + a - b"], true],
    ["triangular", ["dt(a) = k*lap(a) - a", "dt(b) + dt(a)/2 = lap(b) - b"], false],
  ])("with %s rates is reduced", async (_, equation, certified) => {
    const outputs = { probe: chain.outputs.probe };
    const problem = defineProblem({ ...chain, equation, unknowns: ["a", "b"], outputs });
    const full = (await solve(problem, { parameters: { k: 0.37 } })).outputs.probe;
    const answer = (await reduce(problem, { tolerance: 1e-5 })).query({ k: 0.37 });
    expect(answer.certified).toBe(certified);
    const error = Math.abs(answer.outputs.probe[100] - full[100]);
    expect(error).toBeLessThan(Math.min(1e-5, answer.bounds.probe[100]));
  });
});
