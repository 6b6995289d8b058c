import { describe, expect, test } from "vitest";
import { defineProblem, reduce, solve } from "../../../src/index.js";

describe("the Sobolev projection", () => {
  const keys = (method: string, initial: string): Parameters<typeof defineProblem>[0] => ({
    equation: "dt(u) - eps*lap(dt(u)) = 3*lap(u)",
    domain: { rectangle: Array(2).fill([0, 1]), cells: 6, shape: "triangle" },
    define: { eps: 0.02, u0: "exp(x + y)*sin(3*x*y)", v: "x" },
    boundary: { left: "u = 0" },
    initial: { u: "u0" },
    space: { method, initial },
    time: { end: 1, steps: 1 },
    outputs: { gap: "integral((u - u0)*v + eps*dot(grad(u - u0), grad(v)))", middle: "u(0.5, 0.5)" },
  });

  test.each(["fe", "fve"])("leaves an error that the form does not see, unlike the others, on %s", async (method) => {
    const gap = async (initial: string): Promise<number> =>
      Math.abs((await solve(defineProblem(keys(method, initial)))).outputs.gap[0]);
    expect(await gap("sobolev")).toBeLessThan(1e-13);
    for (const other of ["interpolate", "l2", "ritz"]) expect(await gap(other)).toBeGreaterThan(1e-5);
  });

  test("divides a sine by the ratio of the two symbols on fd", async () => {
    const { outputs } = await solve(
      defineProblem({ ...keys("fd", "sobolev"), boundary: { "left, right": "u = 0" }, initial: { u: "sin(pi*x)" } }),
    );
    const wavenumber = 12 * Math.sin(Math.PI / 12);
    expect(outputs.middle[0]).toBeCloseTo((1 + 0.02 * Math.PI * wavenumber) / (1 + 0.02 * wavenumber ** 2), 12);
  });

  test("is not reduced if its form has a parameter", async () => {
    const problem = defineProblem({
      ...keys("fe", "sobolev"),
      equation: "dt(u) - p*lap(dt(u)) = lap(u)",
      parameters: { p: [1, 2] },
    });
    await expect(reduce(problem)).rejects.toThrow(/Sobolev projection/);
  });
});
