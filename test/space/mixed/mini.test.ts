import { describe, expect, test } from "vitest";
import { scale } from "../../../src/expression/tree.js";
import { modes, solve } from "../../../src/index.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { isSymmetric } from "../../../src/linalg/sparse/matrix.js";
import { discretize } from "../../../src/space/discretize/index.js";
import { divergenceOf } from "../../../src/space/mixed/mini/lame.js";
import { expectWithin } from "../runs.js";
import { distance, distorted, largest, last, problemOf, UNIT } from "./runs.js";

const SQUARE = { rectangle: [UNIT, UNIT], cells: 4, shape: "triangle" };
const CUBE = { box: [UNIT, UNIT, UNIT], cells: 3, shape: "tetrahedron" };
const SOLID = { unknowns: { u: "vector" }, domain: SQUARE, space: { method: "mini" } };

/** Its divergence is of the size of 1 / λ. */
const SMOOTH = "[dy(exp(x*y)*sin(x + 2*y)) + x*x*y/lambda, -dx(exp(x*y)*sin(x + 2*y)) + sin(y)/lambda]";
const SMOOTH_3D = "[exp(x)*sin(y + z) + x*y/lambda, exp(x)*cos(y + z) + x*z*z, exp(y - x) + z*z/lambda]";

const STEADY = {
  ...SOLID,
  equation: "-div(stress(u, lambda, mu)) = -div(stress(ue, lambda, mu))",
  define: { lambda: 1, mu: "1 + x*y", ue: SMOOTH },
  boundary: { rest: "u = ue" },
  exact: { u: "ue" },
  outputs: { pressure: "l2(lambda*div(u) - lambda*div(ue))" },
};

describe("convergence on distorted meshes", () => {
  const MIXED = { left: "u = ue", bottom: ["u.y = ue.y", "flux(u.x) = -stress(ue, lambda, mu)[1].x"] };
  const TRACTION = { ...MIXED, rest: "flux(u) = stress(ue, lambda, mu)*normal" };

  test.each([
    ["a held square", { "domain.cells": 8 }],
    ["a square under tractions", { "domain.cells": 16, boundary: TRACTION }],
    ["a held cube", { domain: CUBE, ue: SMOOTH_3D }],
  ])("%s has orders 2, 1 and 1, and errors that do not grow with λ", (_, set) => {
    const [soft, hard, harder] = [1, 1e6, 1e9].map((lambda) =>
      [0, 1].map((refine) => {
        const run = last(distorted(problemOf(STEADY, { ...set, lambda, "domain.refine": refine })));
        return { ...run.error(), pressure: run.outputs.pressure };
      }),
    );
    for (const [coarse, fine] of [soft, hard]) {
      expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(1.8);
      expect(Math.log2(coarse.h1 / fine.h1)).toBeGreaterThan(0.9);
      expect(Math.log2(coarse.pressure / fine.pressure)).toBeGreaterThan(0.9);
    }
    expect(hard[1].l2).toBeLessThan(1.5 * soft[1].l2);
    expect(hard[1].h1).toBeLessThan(1.5 * soft[1].h1);
    for (const norm of ["l2", "h1", "pressure"] as const) expectWithin(harder[1][norm], hard[1][norm], 1e-3);
  });
});

describe("two layers, pulled between sliding walls", () => {
  const LAYERS = {
    ...SOLID,
    equation: "-div(stress(u, lambda, mu)) = [0, 0]",
    regions: { near: "x < 0.5" },
    parameters: { a: [1, 1e7] },
    define: { b: 2, lambda: { near: "a", rest: "b" }, mu: { near: 1, rest: 3 } },
    boundary: { left: "u = [0, 0]", "top, bottom": "u.y = 0", right: "flux(u) = [1, 0]" },
    outputs: {
      tip: "u.x(1, 0.4)",
      inner: "stress(u, lambda, mu)[1].y(0.3, 0.4)",
      outer: "mean(stress(u, lambda, mu)[1].y, right)",
      pressure: "max(lambda*div(u), near)",
      reaction: "flux(u.x, left)",
      area: "integral(1, near)",
      equivalent: "mean(von_mises(u, lambda, mu), near)",
    },
  };

  test.each([2, 0, -1])("are exact with a jump in the pressure, where the second has λ = %d", async (b) => {
    const a = 1e6;
    const [near, far] = [1 / (a + 2), 1 / (b + 6)];
    const problem = problemOf(LAYERS, { b });
    const solution = await solve(problem, { parameters: { a } });
    const symbolic = last(problem, { a }).outputs;
    const exact = {
      tip: (near + far) / 2,
      inner: a * near,
      outer: b * far,
      pressure: a * near,
      reaction: -1,
      area: 0.5,
    };
    for (const [name, value] of Object.entries({ ...exact, equivalent: 2 * near })) {
      expect.soft(solution.outputs[name][0], name).toBeCloseTo(value, 9);
      expect.soft(symbolic[name], name).toBeCloseTo(value, 9);
    }
    const { mesh, fields } = solution.fields();
    const shares = (x: number): number => (Math.sign(0.5 - x) + 1) / 2;
    const pressures = fields[1].values.map((_, k) => {
      const share = shares(mesh.points[2 * k]);
      return -share * a * near - (1 - share) * b * far;
    });
    expect(fields.map(({ name }) => name)).toEqual(["u", "pressure"]);
    expect(distance(fields[1].values, pressures)).toBeLessThan(1e-9);
  });
});

test("a point force is carried by the wall, and a drawn stress takes its pressure", () => {
  const problem = problemOf({
    ...SOLID,
    equation: "-div(stress(u, 1e6, 1)) = [0, 3]*dirac(0.7, 0.4)",
    boundary: { left: "u = [0, 0]" },
    outputs: { along: "flux(u.y, left)", across: "flux(u.x, left)" },
  });
  const { outputs, state, fields } = last(problem);
  expect(outputs.along).toBeCloseTo(-3, 9);
  expect(outputs.across).toBeCloseTo(0, 9);
  const components = [scale(-1e6, divergenceOf(problem.atoms, [0, 1]))];
  const [drawn] = discretize({ ...problem, fields: [{ name: "p", components }] }).derivedFields?.(state, {}) ?? [];
  expect(largest(drawn.values)).toBeGreaterThan(1);
  expect(distance(drawn.values, fields().fields[1].values)).toBeLessThan(1e-7);
});

describe("waves", () => {
  const left = (u: string): string => `rho*dtt(${u}) + c*dt(${u}) - div(stress(${u} + tau*dt(${u}), lambda, 1))`;
  const WAVE = {
    ...SOLID,
    equation: `${left("u")} = ${left("ue")}`,
    define: { lambda: 1e6, rho: "1 + x", c: 0.3, tau: 0.1, ue: `${SMOOTH}*cos(t + 1)` },
    boundary: { rest: "u = ue" },
    initial: { u: "ue", "dt(u)": "dt(ue)" },
    exact: { u: "ue" },
    space: { method: "mini", initial: "ritz" },
    time: { end: 0.5, steps: 10 },
    outputs: { pressure: "l2(lambda*div(u) - lambda*div(ue))" },
  };

  test.each([
    { "time.scheme": "three-level" },
    { "time.scheme": "newmark" },
    { "time.scheme": "generalized-alpha" },
    { "time.scheme": "generalized-alpha", tau: 0 },
    { "time.scheme": "wilson" },
    { "time.scheme": "bdf2", rho: 0, c: 0, initial: { u: "ue" } },
    { "time.scheme": "three-level", tau: 0, "space.initial": "l2", lambda: 3 },
    { "time.scheme": "three-level", tau: 0, "space.initial": "interpolate", lambda: "3 + x*sin(t)" },
  ])("converge with damping under %j", (set) => {
    const [coarse, fine] = [1, 2].map((k) =>
      last(distorted(problemOf(WAVE, { ...set, "domain.cells": 6 * k, "time.steps": 10 * k }))),
    );
    expect(Math.log2(coarse.error().l2 / fine.error().l2)).toBeGreaterThan(1.7);
    expect(Math.log2(coarse.outputs.pressure / fine.outputs.pressure)).toBeGreaterThan(0.9);
  });

  test.each(["ritz", "l2", "interpolate"])(
    "are the same with λ in the weights, from a start by %s",
    async (initial) => {
      const problem = problemOf({ ...WAVE, parameters: { a: [1, 100] } }, { lambda: "a", "space.initial": initial });
      const { model, fields } = last(problem, { a: 30 });
      const solution = await solve(problem, { parameters: { a: 30 } });
      expect(solution.solver).toMatch(/condensation/);
      expect(model.unsplitTerms).toEqual([]);
      expect(model.terms.every(({ matrix }) => isSymmetric(toSparse(matrix), 0))).toBe(true);
      for (const [k, { values }] of solution.fields().fields.entries())
        expect(distance(values, fields().fields[k].values)).toBeLessThan(1e-8 * largest(values));
    },
  );

  const FREE = {
    ...SOLID,
    equation: "dtt(u) = div(stress(u, 1e4, 1))",
    boundary: { left: "u = [0, 0]" },
    initial: { "dt(u)": "[0, x^2]" },
    space: { method: "mini", initial: "ritz" },
    time: { end: 2, steps: 40, scheme: "newmark" },
    outputs: { total: "energy" },
  };

  test("keep their energy under the trapezoidal rule", async () => {
    const { total } = (await solve(problemOf(FREE))).outputs;
    expectWithin(total[0], 0.1, 0.1);
    // With a singular mass, the scheme finds its first acceleration by tiny steps that dissipate.
    expectWithin(total[1], total[0], 1e-4);
    for (const energy of total.subarray(2)) expectWithin(energy, total[1], 1e-11);
  });

  test("move a body that nothing holds as a whole, in any units", async () => {
    const set = {
      equation: "8000*dtt(u) = div(stress(u, 1e15, 1e11))",
      boundary: null,
      initial: { u: "[1 - y, x]", "dt(u)": "[2, 1]" },
      exact: { u: "[1 - y + 2*t, x + t]" },
      "time.end": 1e-3,
    };
    expect((await solve(problemOf(FREE, set))).peakError?.u.h1).toBeLessThan(1e-9);
  });

  test("warn of interpolated initial data, and refuse an explicit scheme", async () => {
    expect(discretize(problemOf(FREE, { "space.initial": null })).warnings?.join()).toMatch(/initial: ritz/);
    await expect(solve(problemOf(FREE, { "time.scheme": "leapfrog" }))).rejects.toThrow(/generalized-alpha/);
  });

  test("have the shear modes of a sliding box, whatever λ", async () => {
    const boundary = { "left, right": "u.x = 0", "top, bottom": "u.y = 0" };
    const { eigenvalues } = await modes(problemOf(FREE, { boundary, "domain.cells": 6 }), { count: 1 });
    expectWithin(eigenvalues[0], 2 * Math.PI ** 2, 0.12);
  });
});

test.each([
  [{ "domain.shape": "quadrilateral" }, /triangles or tetrahedra[\s\S]*: fe/],
  [{ unknowns: ["u"], equation: "u - lap(u) = 1" }, /only unknown is a displacement[\s\S]*fe/],
  [{ equation: "dt(u) = div(stress(u + dt(u), 1 + t, 1))" }, /λ changes with time/],
])("%j is refused", (set, message) => {
  expect(() => discretize(problemOf({ ...SOLID, equation: "u = div(stress(u, 1, 1))" }, set))).toThrow(message);
});
