import { describe, expect, test } from "vitest";
import { defineProblem } from "../../../src/io/problem-file/index.js";
import { largestMagnitude } from "../../../src/linalg/vector.js";
import { invert } from "../../../src/study/inverse/invert.js";
import { difference } from "../../../src/study/inverse/operator.js";
import { evolutionOf } from "../../../src/study/inverse/setup.js";
import { solve } from "../../../src/study/solve.js";
import { randomNumbers } from "../../../src/support/random.js";

const rod = {
  equation: "dt(u) = 0.1*lap(u)",
  domain: { interval: [0, 1], cells: 8 },
  boundary: { left: "u = 0" },
  initial: { u: "sin(2*x)" },
  time: { end: 0.05, steps: 6 },
};
const square = { ...rod, domain: { rectangle: Array(2).fill([0, 1]), cells: 3 }, initial: { u: "sin(2*x)*(1 + y)" } };
const drift = "dt(u) + dx(u) = 0.1*lap(u) + t*x";
const uneven = { points: [0, 0.002, 0.005, 0.02, 0.03, 0.035, 0.05] };
const held = { rest: "u = t*x" };

const PROBLEMS = {
  "the default scheme": rod,
  "uneven steps": { ...rod, time: uneven },
  "Crank-Nicolson": { ...square, time: { ...rod.time, scheme: "crank-nicolson" } },
  "forward Euler": { ...rod, time: { end: 0.02, steps: 8, scheme: "theta", theta: 0 } },
  "drift, a source and moving values": { ...square, equation: drift, boundary: { left: "u = t*y" }, time: uneven },
  "coefficients in time": { ...rod, equation: "(1 + t + x)*dt(u) + t*dx(u) = div(0.1*exp(x*t)*grad(u))" },
  "a Sobolev term": { ...rod, equation: "dt(u) - 0.1*lap(dt(u)) = lap(u)" },
  "quadratic elements": { ...square, equation: drift, space: { degree: 2 }, time: { end: 0.01, steps: 3 } },
  differences: { ...square, equation: drift, space: { method: "fd" } },
  volumes: { ...square, domain: { ...square.domain, shape: "triangle" }, space: { method: "fve" } },
  splines: { ...square, space: { method: "iga", degree: 2 } },
  Chebyshev: { ...square, equation: drift, boundary: held, space: { method: "chebyshev", degree: 5 } },
  "Chebyshev with a flux": { ...rod, domain: { interval: [0, 1] }, space: { method: "chebyshev", degree: 6 } },
  "Raviart-Thomas": {
    ...square,
    equation: "dt(u) = 0.02*lap(u) + t",
    boundary: held,
    domain: { ...square.domain, shape: "triangle" },
    space: { method: "raviart-thomas" },
  },
  "a periodic rod": { ...rod, equation: drift, boundary: { "left, right": "periodic" }, space: { method: "fd" } },
  riesz: { ...rod, equation: "dt(u) = 0.1*riesz(u, 1.5)", boundary: { rest: "u = 0" }, space: { method: "fd" } },
  "a system": { ...rod, unknowns: ["u", "v"], equation: ["dt(u) = 0.1*lap(u) + 3*v", "2*dt(v) = 0.1*lap(v) - dx(u)"] },
  "a vector": {
    ...square,
    unknowns: { u: "vector" },
    equation: "dt(u) = div(stress(u, 0.02, 0.03))",
    boundary: { left: "u = [0, 0]" },
    initial: { u: "[x*y, x]" },
  },
  "a potential": {
    ...rod,
    unknowns: ["u", "p"],
    equation: ["dt(u) = 0.1*lap(u) + p", "-lap(p) = u + 1"],
    boundary: { left: ["u = 0", "p = 1"] },
    time: { ...rod.time, scheme: "backward-euler" },
  },
  matrices: {
    equation: "M*dt(u) + K*u = [1, sin(t)]",
    matrices: {
      M: [
        [2, 1],
        [0, 1],
      ],
      K: [
        [6, -2],
        [1, 4],
      ],
    },
    initial: { u: "[1, -2]" },
    outputs: { u: "u" },
    time: rod.time,
  },
};

const gap = (a, b) => largestMagnitude(difference(a, b));

describe.each(Object.entries(PROBLEMS))("%s", (_, definition) => {
  const problem = defineProblem(definition);

  test("has an adjoint that is exact to rounding", () => {
    const { propagator } = evolutionOf(problem, {});
    const { product, apply, adjoint } = propagator;
    const random = randomNumbers(1);
    const [u, v] = [0, 1].map(() => new Float64Array(product.gram.rows).map(() => random() - 0.5));
    const defect = product.dot(apply(u), v) - product.dot(u, adjoint(v));
    expect(Math.abs(defect)).toBeLessThan(1e-13 * product.norm(u) * product.norm(v));
    propagator.dispose();
  });

  test("is recovered from what solve gives", async () => {
    const solution = await solve(problem);
    const fields = problem.hasFields ? solution.fields().fields : [{ name: "u", values: solution.outputs.u.slice(-2) }];
    const data = Object.fromEntries(fields.filter(({ name }) => /^\w+$/.test(name)).map((f) => [f.name, f.values]));
    const [own, found] = [await invert(problem, { iterations: 500 }), await invert(problem, { data, iterations: 500 })];
    expect(own.error.u.max).toBeLessThan(1e-8);
    expect(gap(found.initial[0].values, own.truth[0].values)).toBeLessThan(1e-8);
    expect(gap(found.fitted[0].values, data.u)).toBeLessThan(1e-10);
  });

  test("has the same Landweber iterates by either route", async () => {
    const settings = { method: "landweber", iterations: 40 };
    const [fast, literal] = [await invert(problem, settings), await invert(problem, { ...settings, route: "literal" })];
    expect([fast.route, literal.route]).toEqual(["lanczos", "literal"]);
    expect(gap(fast.initial[0].values, literal.initial[0].values)).toBeLessThan(1e-8);
    const count = Math.min(fast.iterations, literal.iterations);
    expect(gap(fast.residuals.subarray(0, count), literal.residuals)).toBeLessThan(1e-8);
  });
});

test("a symmetric model takes one solve for each Lanczos vector", () => {
  const isSpectral = (name) => evolutionOf(defineProblem(PROBLEMS[name]), {}).propagator.spectral !== undefined;
  expect(["uneven steps", "Crank-Nicolson", "differences"].map(isSpectral)).toEqual([true, true, false]);
});

test.each(["cg", "landweber"])("%s stops at the first residual within the noise", async (method) => {
  const found = await invert(defineProblem(rod), { method, noise: 1e-3, margin: 2, guess: "data" });
  expect(found.stopped).toBe("discrepancy");
  expect(found.residuals.findIndex((residual) => residual <= 2e-3)).toBe(found.iterations);
  expect(found.residuals[0]).toBeLessThan(0.1);
});

test.each(["cg", "landweber"])("%s takes data of zero", async (method) => {
  const found = await invert(defineProblem(rod), { method, data: new Float64Array(9), noise: 0 });
  expect(found).toMatchObject({ iterations: 0, stopped: "converged", warnings: [] });
  expect(largestMagnitude(found.initial[0].values)).toBe(0);
});

test("warns of data with no level of noise, and of one that is not reached", async () => {
  const [problem, data] = [defineProblem(rod), Array.from({ length: 9 }, (_, i) => i % 2)];
  expect((await invert(problem, { data })).warnings).toEqual([expect.stringContaining("inverse.noise")]);
  expect((await invert(problem, { data, noise: 1e-9, iterations: 2 })).warnings[0]).toMatch(/still above the noise/);
});

test.each([
  [{ equation: "dtt(u) = lap(u)" }, {}, /first order in time/],
  [{ equation: "dt(u) = lap(u) - u^3" }, {}, /not linear/],
  [{ equation: "caputo(u, 0.5) = lap(u)" }, {}, /caputo/],
  [{ time: { ...rod.time, scheme: "parabolic" } }, {}, /bdf2, backward-euler, crank-nicolson, theta/],
  [{ time: { end: 1, tolerance: 1e-3 } }, {}, /same steps/],
  [{ time: { end: 9, steps: 2, scheme: "theta", theta: 0 } }, { data: Array(9).fill(0) }, /stability limit/],
  [{}, { data: [1, 2] }, /have 2 values of u, but the problem has 9/],
  [{}, { data: Array(9).fill(Number.NaN) }, /is NaN/],
  [{}, { data: { v: [] } }, /no unknown "v"/],
  [{}, { method: "landweber", relaxation: 2.5 }, /between 0 and 2.05/],
  [{}, { method: "landweber", relaxation: 2.5, route: "literal" }, /between 0 and 2.05/],
  [{}, { method: "landweber", relaxation: 0 }, /does not converge/],
])("refuses %j with %j", async (change, options, message) => {
  await expect(invert(defineProblem({ ...rod, ...change }), options)).rejects.toThrow(message);
});
