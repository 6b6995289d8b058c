import { describe, expect, test } from "vitest";
import { defineProblem } from "../../../src/io/problem-file/index.js";
import type { ProblemDefinition } from "../../../src/io/problem-file/schema.js";
import { type Solution, solve } from "../../../src/study/solve.js";
import { example, expectWithin } from "../runs.js";

const SQUARE = {
  rectangle: [
    [0, 1],
    [0, 1],
  ],
  cells: 8,
  shape: "triangle",
};
const LID = {
  equation: ["dt(u) + dot(u, grad(u)) + grad(p) = 0.05*lap(u)", "div(u) = 0"],
  unknowns: { u: "vector", p: "scalar" },
  domain: SQUARE,
  boundary: { top: "u = [4*x*(1 - x), 0]", rest: "u = [0, 0]" },
  space: { method: "fve" },
  outputs: { speed: "u.x(0.5, 0.5)", pressure: "p(0.75, 0.75)", level: "mean(p)" },
};
const run = async (changes: object): Promise<Solution> =>
  solve(defineProblem({ ...LID, ...changes } as ProblemDefinition));

describe("a steady flow", () => {
  test.each([
    ["fve", "triangle"],
    ["fe", "triangle"],
    ["fe", "quadrilateral"],
  ])("converges to Kovasznay's by %s on a %s", async (method, shape) => {
    const errors = [];
    for (const cells of [
      [12, 16],
      [24, 32],
    ]) {
      const set = { "domain.cells": cells, "domain.shape": shape, "space.method": method };
      errors.push((await solve(await example("kovasznay-flow", set))).error ?? {});
    }
    expect(Math.log2(errors[0].u.l2 / errors[1].u.l2)).toBeGreaterThan(1.8);
    expect(Math.log2(errors[0].p.l2 / errors[1].p.l2)).toBeGreaterThan(1.4);
  });

  test.each(["tetrahedron", "hexahedron"])("converges on a %s", async (shape) => {
    const errors = [];
    for (const cells of [3, 6]) {
      const { error = {} } = await run({
        equation: ["grad(p) - lap(u) = grad(x*y - z/4) - lap(ue)", "div(u) = 0"],
        domain: {
          box: [
            [0, 1],
            [0, 1],
            [0, 1],
          ],
          cells,
          shape,
        },
        define: { ue: ["sin(2*y)", "sin(2*z)", "sin(2*x)"] },
        ...{ boundary: { rest: "u = ue" }, space: {}, outputs: {}, exact: { u: "ue" } },
      });
      errors.push(error.u.l2);
    }
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(1.8);
  });

  test("is the same however it is written", async () => {
    const { outputs } = await run({});
    expect(outputs.level[0]).toBeCloseTo(0, 12);
    const turned = await run({
      equation: ["0 = 3*div(w)", "50*lap(w) + 2*grad(q) = 1000*dot(w, grad(w))"],
      unknowns: { q: "scalar", w: "vector" },
      boundary: { top: "w = [4*x*(1 - x), 0]", rest: "w = [0, 0]" },
      outputs: { speed: "w.x(0.5, 0.5)", pressure: "-q(0.75, 0.75)/500" },
    });
    const byComponents = await run({
      equation: [
        "a*dx(a) + b*dy(a) = dx(0.05*dx(a) - p) + 0.05*dy(dy(a))",
        "dx(a) = -dy(b)",
        "a*dx(b) + b*dy(b) + dy(p) = 0.05*lap(b)",
      ],
      unknowns: ["a", "p", "b"],
      boundary: { top: ["a = 4*x*(1 - x)", "b = 0"], rest: ["a = 0", "b = 0"] },
      outputs: { speed: "a(0.5, 0.5)", pressure: "p(0.75, 0.75)" },
    });
    for (const other of [turned, byComponents])
      for (const name of ["speed", "pressure"]) expectWithin(other.outputs[name][0], outputs[name][0], 1e-8);
  });

  test("does not depend on the unit of speed or the zero of temperature", async () => {
    const set = { Ra: 1e5, "domain.cells": 12 };
    const { outputs } = await solve(await example("heated-cavity", set));
    const diffusive = await example("heated-cavity", {
      ...{ ...set, nu: "Pr", kappa: 1 },
      equation: [
        "dot(u, grad(u)) + grad(p) = nu*lap(u) + [0, Ra*Pr*(T - 300)]",
        "div(u) = 0",
        "dot(u, grad(T)) = lap(T)",
      ],
      boundary: { left: ["u = 0", "T = 300.5"], right: ["u = 0", "T = 299.5"], rest: "u = 0" },
    });
    const other = await solve(diffusive);
    for (const name of ["nusselt", "uMax"]) expectWithin(other.outputs[name][0], outputs[name][0], 1e-6);
  });

  test.each([
    ["an inflow and a free outlet", { left: "u = [4*y*(1 - y), 0]", rest: "u = 0", right: "flux(u) = 0" }, 0],
    ["two pressures", { left: ["p = 13", "u.y = 0"], right: ["p = 5", "u.y = 0"], rest: "u = 0" }, 5],
  ])("is Poiseuille's between %s", async (_, boundary, outlet) => {
    const { outputs } = await run({
      ...{ equation: ["grad(p) = lap(u)", "div(u) = 0"], domain: { ...SQUARE, cells: 32 }, boundary },
      outputs: {
        ...{ speed: "u.x(0.5, 0.5)", pressure: "p(0.5, 0.5)", drag: "flux(u.x, top)" },
        gain: "integral(dot(u, normal), boundary)",
      },
    });
    expectWithin(outputs.speed[0], 1, 0.01);
    expectWithin(outputs.pressure[0], 4 + outlet, 0.01);
    expectWithin(outputs.drag[0], -4, 0.03);
    expect(outputs.gain[0]).toBeCloseTo(0, 12);
  });
});

describe("a flow in time", () => {
  test.each([{ steps: 10 }, { steps: 10, scheme: "crank-nicolson" }, { steps: 40, scheme: "theta", theta: 0.6 }])(
    "follows the vortex of Taylor and Green with %o",
    async (time) => {
      const { error = {}, outputs } = await run({
        domain: {
          ...SQUARE,
          rectangle: [
            [0, "2*pi"],
            [0, "2*pi"],
          ],
          cells: 24,
        },
        define: { ue: ["sin(x)*cos(y)*exp(-0.1*t)", "-cos(x)*sin(y)*exp(-0.1*t)"] },
        ...{ boundary: { "left, right, bottom, top": "periodic" }, initial: { u: "ue" }, time: { end: 1, ...time } },
        exact: { u: "ue", p: "(cos(2*x) + cos(2*y))/4*exp(-0.2*t)" },
      });
      // The norms of the two are 4.0 and 1.3.
      expect(error.u.l2).toBeLessThan(0.08);
      expect(error.p.l2).toBeLessThan(0.08);
      expect(outputs.level.at(-1)).toBeCloseTo(0, 10);
    },
  );

  test("settles without a flicker under crank-nicolson, from a start that is not free of divergence", async () => {
    const stokes = {
      equation: ["dt(u) + grad(p) = 0.05*lap(u)", "div(u) = 0"],
      initial: { u: ["x*(1 - x)", 0], p: "x" },
    };
    const marched = await run({ ...stokes, time: { end: 10, steps: 200, scheme: "crank-nicolson" } });
    expectWithin(marched.outputs.pressure[200], (await run(stokes)).outputs.pressure[0], 1e-6);
  });

  test("lets out of the channel what comes in", async () => {
    const { outputs } = await solve(await example("channel-with-cavities", { time: { end: 2, steps: 1 } }));
    expectWithin(outputs.outflow[1], outputs.inflow[1], 1e-9);
  });
});

test.each<[RegExp, object]>([
  [/fe of degree 2 is unstable/, { space: { degree: 2 } }],
  [/fd is unstable/, { space: { method: "fd" }, domain: { ...SQUARE, shape: undefined } }],
  [/parabolic cannot keep/, { time: { end: 1, steps: 2, scheme: "parabolic" } }],
  [/flows in and what flows out differ by 1.00/, { boundary: { left: "u = [1, 0]", rest: "u = 0" } }],
  [/no value where the velocity is given/, { boundary: { rest: ["u = 0", "p = 0"] } }],
  [/cannot be accelerated/, { time: { end: 1, steps: 2 }, accelerate: { tolerance: 1e-3 } }],
  [/cannot be projected/, { space: { initial: "l2" } }],
  [/cannot pick the steps/, { time: { end: 1, tolerance: 0.1, scheme: "crank-nicolson" } }],
  [/has no flux/, { outputs: { leak: "flux(p, top)" } }],
  [/cannot take dtt/, { equation: ["dtt(u) + grad(p) = lap(u)", "div(u) = 0"] }],
  [
    /stands in the place of T/,
    { unknowns: { u: "vector", T: "scalar", p: "scalar" }, equation: [...LID.equation, "lap(T) = dot(u, grad(T))"] },
  ],
])("a flow is refused: %s", async (message, changes) => {
  await expect(run(changes)).rejects.toThrow(message);
});
