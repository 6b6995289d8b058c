import { describe, expect, test } from "vitest";
import { modes, solve } from "../../../src/index.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { countUp } from "../../../src/space/indices.js";
import { submatrix, times } from "../../../src/space/mixed/products.js";
import { combination, termsAt } from "../../../src/time/terms.js";
import { example, expectWithin } from "../runs.js";
import { distance, distorted, largest, last, problemOf, statesOf, UNIT } from "./runs.js";

const SQUARE = { rectangle: [UNIT, UNIT], cells: 6, shape: "triangle" };
const TENSOR = "[[1 + x^2, 0.3*y], [0.3*y, 2 + sin(y)]]";
const SIDES = {
  right: "flux(u) = (k*grad(ue)).x + (2 + y)*(ue - u)",
  top: "flux(u) = (k*grad(ue)).y",
  rest: "u = ue",
};

function manufactured(left: (u: string) => string, rest: object = {}): object {
  return {
    equation: `${left("u")} = ${left("ue")}`,
    domain: SQUARE,
    define: { k: TENSOR, c: "2 + x*y", ue: "cos(t + 1)*exp(x - y)*sin(2*x + y + 1)" },
    boundary: SIDES,
    initial: { u: "ue" },
    exact: { u: "ue" },
    space: { method: "raviart-thomas" },
    time: { end: 0.5, steps: 6 },
    ...rest,
  };
}

const heat = (u: string): string => `c*dt(${u}) + 3*c*${u} - div(k*grad(${u}))`;
const wave = (u: string): string => `c*dtt(${u}) + c*dt(${u})/2 - div(k*grad(${u}))`;
const HELD = { boundary: { rest: "u = ue" } };
const MOVING = { initial: { u: "ue", "dt(u)": "dt(ue)" } };

describe.each([0, 1])("degree %d", (degree) => {
  test.each([
    ["a steady problem", manufactured((u) => `x*${u} - div(k*grad(${u}))`, { time: undefined }), {}],
    ["heat", manufactured(heat), {}],
    ["heat from the mixed projection", manufactured(heat), { "space.initial": "ritz" }],
    ["a Sobolev equation", manufactured((u) => `dt(${u}) - div(k*grad(${u} + dt(${u})/4))`, HELD), {}],
    ["coefficients in time", manufactured((u) => `(2 + sin(x*t))*dt(${u}) - (1 + t)*lap(${u})`, HELD), {}],
    ["a damped wave", manufactured(wave, MOVING), { "space.initial": "ritz" }],
  ])("converges at its order on a distorted mesh: %s", (_, definition, set) => {
    const [coarse, fine] = [1, 2].map((k) => {
      const steps = "time" in definition && definition.time ? { "time.steps": 6 * k } : {};
      const sizes = { ...steps, "space.degree": degree, "domain.cells": 6 * k };
      return last(distorted(problemOf(definition, { ...set, ...sizes }))).error();
    });
    expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(degree + 0.85);
    expect(Math.log2(coarse.h1 / fine.h1)).toBeGreaterThan(degree + 0.85);
  });

  test("keeps the flux the discrete gradient of the solution, to rounding", async () => {
    const problem = distorted(
      await example("viscoelastic-flux", { ue: "exp(-t)*cos(x + 2*y)", "space.degree": degree, "domain.cells": 4 }),
    );
    const { model } = discretize(problem);
    const mixed = discretize({ ...problem, time: undefined }).model;
    const fluxCount = model.size - (2 * degree + 1) * 32;
    for (const { values } of statesOf(problem, model)) {
      const residual = new Float64Array(model.size);
      for (const { time, weight, matrix, coupling } of termsAt(mixed, {})(0)) {
        if (time.order > 0) continue;
        mixed.algebra.multiply(matrix, values.subarray(0, model.size), residual, weight, 1);
        mixed.algebra.multiply(coupling, values.subarray(model.size), residual, weight, 1);
      }
      expect(largest(residual.subarray(0, fluxCount))).toBeLessThan(1e-12);
      expect(largest(residual.subarray(fluxCount))).toBeGreaterThan(1e-4);
    }
  });

  test.each([0, 0.1])("gives the flux an equation of its own, whose energy never grows with eps = %d", async (eps) => {
    const set = { eps, f: 0, ue: "sin(pi*x)*y*(1 - y)", "space.degree": degree, "domain.cells": 4, "time.steps": 5 };
    const problem = distorted(await example("viscoelastic-flux", set));
    const { model } = discretize(problem);
    const all = countUp(model.size);
    const flux = all.subarray(0, model.size - (2 * degree + 1) * 32);
    const [stiffness, mass] = [[1], [0, 0, 1]].map((factors) => {
      const matrix = toSparse(model.algebra.combine(combination(termsAt(model, {})(0), factors)));
      expect(largest(submatrix(matrix, flux, all.subarray(flux.length)).values)).toBe(0);
      const block = submatrix(matrix, flux, flux);
      return (x: Float64Array): number => times(block, x).reduce((sum, entry, i) => sum + entry * x[i], 0);
    });
    const levels = Array.from(statesOf(problem, model), ({ values }) => values.slice(0, flux.length));
    const energies = levels
      .slice(1)
      .map(
        (next, n) =>
          mass(next.map((value, i) => 5 * (value - levels[n][i]))) + (stiffness(next) + stiffness(levels[n])) / 2,
      );
    for (const [n, energy] of energies.slice(1).entries()) {
      if (eps === 0) expectWithin(energy, energies[n], 1e-12);
      else expect(energy).toBeLessThan(energies[n]);
    }
  });

  test("carries an exact flux through layers, with the conductivity bound or in the weights", async () => {
    const problem = problemOf({
      equation: "-div(k*grad(u)) = 0",
      domain: SQUARE,
      regions: { near: "x < 0.5" },
      parameters: { a: [1e-9, 1] },
      define: { k: { near: "a", rest: 2 } },
      boundary: { left: "u = 0", right: "u = 1" },
      space: { method: "raviart-thomas", degree },
      outputs: { out: "-flux(u, left)", in: "flux(u, right)", slope: "a*dx(u)(0.2, 0.3)" },
    });
    const a = 1e-6;
    const solution = await solve(problem, { parameters: { a } });
    const exact = 1 / (0.5 / a + 0.25);
    for (const [name, value] of Object.entries(last(problem, { a }).outputs)) {
      expectWithin(value, exact, 1e-8);
      expectWithin(solution.outputs[name][0], exact, 1e-8);
    }
    const { name, values } = solution.fields().fields[1];
    expect(name).toBe("flux(u)");
    expect(
      distance(
        values,
        values.map((_, k) => (k % 2 ? 0 : exact)),
      ),
    ).toBeLessThan(1e-7 * exact);
  });

  test("balances the heat that enters, to rounding", async () => {
    const { outputs, solver } = await solve(
      problemOf({
        equation: "c*dt(u) = lap(u) + 2",
        domain: SQUARE,
        regions: { near: "x < 0.5" },
        define: { c: { near: 1, rest: 4 } },
        boundary: { left: "u = t*y", top: "flux(u) = 1 - u", right: "flux(u) = sin(t)" },
        initial: { u: "if(x < 0.3, 1, 0)" },
        space: { method: "raviart-thomas", degree },
        time: { end: 1, steps: 4, scheme: "backward-euler" },
        outputs: { heat: "integral(c*u)", inflow: "flux(u, boundary)" },
      }),
    );
    expect(solver).toMatch(/Cholesky/);
    for (let n = 1; n <= 4; n++)
      expect(4 * (outputs.heat[n] - outputs.heat[n - 1])).toBeCloseTo(outputs.inflow[n] + 2, 10);
  });
});

test.each(["three-level", "newmark", "generalized-alpha", "wilson", "leapfrog", "jquad", "ujquad"])(
  "%s follows a wave that is linear in space and time exactly",
  async (scheme) => {
    const definition = manufactured(wave, { ...MOVING, time: { end: 0.05, steps: 5, scheme } });
    const set = { k: 2, c: 3, ue: "(1 + t)*(x + 2*y)", "domain.cells": 2 };
    expect((await solve(problemOf(definition, set))).peakError?.u.h1).toBeLessThan(1e-10);
  },
);

test("gives every form of output, and a picture", async () => {
  // Of u = (1 + t)(x + 2y) at t = 1.
  const expected = {
    "u(0.3, 0.6)": 3,
    "dy(u)(0.3, 0.6)": 4,
    "mean(u)": 3,
    "mean(dt(u))": 1.5,
    "integral(y*u, near)": 19 / 24,
    "mean(dx(u), right)": 2,
    "integral(u^3, top)": 130,
    "l2(u)": Math.sqrt(32 / 3),
    "l2(grad(u))": Math.sqrt(20),
    "max(u)": 6,
    "min(u, right)": 2,
    "max(dx(u)*y, near)": 2,
    "flux(u, left)": -5,
    "flux(u, top)": 10,
    energy: 4 / 3 + 20,
  };
  const outputs = { ...Object.fromEntries(Object.keys(expected).map((formula, k) => [`o${k}`, formula])), all: "u" };
  const definition = manufactured((u) => `dtt(${u}) - lap(2*${u} + dt(${u}))`, {
    ...HELD,
    ...MOVING,
    regions: { near: "x < 0.5" },
    time: { end: 1, steps: 2 },
    outputs,
  });
  const solution = await solve(problemOf(definition, { ue: "(1 + t)*(x + 2*y)", "domain.cells": 2 }));
  for (const [k, [formula, value]] of Object.entries(expected).entries())
    expect.soft(solution.outputs[`o${k}`][2], formula).toBeCloseTo(value, 9);
  const { mesh, fields } = solution.fields();
  const exact = fields[0].values.map((_, k) => 2 * mesh.points[2 * k] + 4 * mesh.points[2 * k + 1]);
  expect(distance(fields[0].values, exact)).toBeLessThan(1e-10);
  expect(solution.outputs.all.slice(-solution.widths.all)).toEqual(fields[0].values);
});

test("has the modes of a membrane", async () => {
  const definition = { equation: "dtt(u) = lap(u)", domain: SQUARE, boundary: { rest: "u = 0" } };
  const problem = problemOf(definition, { "domain.cells": 4, space: { method: "raviart-thomas" } });
  const { eigenvalues } = await modes(problem, { count: 4 });
  for (const [k, multiple] of [2, 5, 5, 8].entries()) expectWithin(eigenvalues[k], multiple * Math.PI ** 2, 0.02);
});

test.each([
  [{ "domain.shape": "quadrilateral" }, /need triangles[\s\S]*: fe/],
  [{ unknowns: ["u", "v"], equation: ["dt(u) = lap(u)", "v = u"] }, /a system\n.*fe/],
  [{ equation: "dt(u) + dx(u) = lap(u)" }, /advection/],
  [{ equation: "dt(u) + x*u = lap(u)" }, /reaction or damping x/],
  [{ equation: "dt(u) = lap(u) + dirac(0.3, 0.4)" }, /dirac/],
  [{ equation: "dt(u) = u" }, /does not diffuse/],
  [{ equation: "dt(u) = div((2 + sin(x*t))*grad(u))" }, /conductivity/],
  [{ equation: "dt(u) = lap(u) + div((1 + x)*grad(dt(u)))" }, /viscosity/],
  [{ equation: "dt(u) = lap(u + dt(u))", boundary: { top: "flux(u) = 1" } }, /other than zero/],
  [{ boundary: { top: "flux(u) = -t*u" } }, /Robin/],
  [{ "time.scheme": "imex-euler" }, /backward-euler/],
])("%j is refused", (set, message) => {
  const definition = { equation: "dt(u) = lap(u)", domain: SQUARE, time: { end: 1, steps: 1 } };
  expect(() => discretize(problemOf({ ...definition, space: { method: "raviart-thomas" } }, set))).toThrow(message);
});
