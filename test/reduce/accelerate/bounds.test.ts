import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LINEAR_SCHEMES, mix } from "../../../src/reduce/accelerate/tableau.js";
import { evenTimes } from "../../../src/time/grid.js";
import { type Comparison, compare, type Data, problemOf } from "./runs.js";

const between = (min: number, max: number): fc.Arbitrary<number> =>
  fc.integer({ min: 0, max: 20 }).map((k) => Number((min + ((max - min) * k) / 20).toPrecision(6)));
const rectangle = [
  [0, 1],
  [0, 1],
];
const triangles = { rectangle, cells: 7, shape: "triangle" };

const spaces = fc.constantFrom<Data>(
  { domain: { interval: [0, 1], cells: 40, grading: "s^1.3" }, space: { degree: 2 } },
  { domain: triangles },
  { domain: { rectangle, cells: 4 }, space: { degree: 2 } },
  { domain: { box: [...rectangle, [0, 1]], cells: 4 } },
  { domain: triangles, space: { method: "fve" } },
  { domain: { rectangle, cells: 9 }, space: { method: "fd" } },
  { domain: { rectangle, cells: 5 }, space: { method: "iga", degree: 3 } },
  { domain: { rectangle }, space: { method: "chebyshev", degree: 8 } },
);
const firstOrderSchemes = fc.oneof(
  fc.record({ scheme: fc.constantFrom("bdf2", "crank-nicolson", "backward-euler") }),
  fc.record({ scheme: fc.constant("theta"), theta: between(0.5, 1) }),
);
const secondOrderSchemes = fc.oneof(
  fc.record({ scheme: fc.constant("generalized-alpha"), radius: between(0, 1) }),
  fc
    .tuple(between(0.5, 1.5), between(0, 0.25))
    .map(([gamma, more]) => ({ scheme: "newmark", gamma, beta: gamma / 2 + more })),
  fc.record({ scheme: fc.constant("three-level"), load: fc.constantFrom("average", "center") }),
);
const data = fc.record({
  source: fc.constantFrom("0", "1", "sin(9*t)*exp(-30*(x - 0.3)^2)", "x + 20*step(t - 0.5)*step(x - 0.6)"),
  boundary: fc.constantFrom<Data>(
    {},
    { "left, right": "u = 0" },
    { left: "u = sin(3*t)", right: "flux(u) = 1 - 2*u" },
    { left: "u = 1" },
  ),
  initial: fc.constantFrom("0", "sin(pi*x)", "step(x - 0.5)"),
  steps: fc.constantFrom(12, 40, 90),
  accelerate: fc.oneof(
    {
      weight: 3,
      arbitrary: fc.record({
        tolerance: fc.constantFrom(0.3, 1e-2, 1e-4, 1e-7, 1e-10),
        snapshots: fc.constantFrom(undefined, 5),
      }),
    },
    fc.record({ renew: fc.constant(false), modes: fc.integer({ min: 1, max: 8 }), snapshots: fc.constant(8) }),
  ),
});

function expectHonest({ error, bound, certified }: Comparison, accelerate: Data): void {
  if (certified) expect(error).toBeLessThanOrEqual(bound);
  if (accelerate.renew !== false) expect(Math.max(error, bound)).toBeLessThanOrEqual(Number(accelerate.tolerance));
}

async function expectBounds(equations: readonly string[], schemes: fc.Arbitrary<Data>, outputs: Data): Promise<void> {
  const proved: unknown[] = [];
  const numRuns = 70;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...equations), spaces, schemes, data, async (equation, space, scheme, given) => {
      const { source, boundary, initial, steps } = given;
      const accelerate: Data = JSON.parse(JSON.stringify(given.accelerate));
      const time = { end: 1, steps, ...scheme };
      const problem = { equation: `${equation} + ${source}`, ...space, boundary, initial: { u: initial }, time };
      const result = await compare(problemOf({ ...problem, accelerate, outputs }));
      expectHonest(result, accelerate);
      if (result.certified && result.reducedSteps > steps / 2) proved.push(accelerate.tolerance);
    }),
    { numRuns },
  );
  expect(proved.length).toBeGreaterThan(numRuns / 2);
  expect(proved).toContain(1e-10);
}

describe("a certified bound is never below the true error", () => {
  it("for first-order models", () =>
    expectBounds(
      [
        "dt(u) = 0.1*lap(u)",
        "3*dt(u) - 0.05*lap(dt(u)) = lap(u)",
        "(1 + 5*x)*dt(u) = div((1 + x)*grad(u))/4",
        "dt(u) + 0.5*dx(u) = 0.1*lap(u)",
        "dt(u) = 0.1*lap(u) + 1.5*u",
      ],
      firstOrderSchemes,
      {},
    ));

  it("for second-order models, in the energy norm", () =>
    expectBounds(
      ["dtt(u) = 0.2*lap(u)", "dtt(u) = 0.3*lap(dt(u)) + lap(u)", "(1 + x)*dtt(u) + 4*x*dt(u) = 0.1*lap(u) - u"],
      secondOrderSchemes,
      { energy: "energy(u)" },
    ));
});

describe("other models", () => {
  const time = { end: 1, steps: 60 };
  const pulse = "sin(5*t)*exp(-20*(x - 0.4)^2)";
  const solid = { unknowns: { u: "vector" }, domain: triangles, boundary: { left: "u = [0, 0]" } };
  const elastic = { ...solid, equation: `dtt(u) = div(stress(u, 2, 0.1)) + [0, ${pulse}]` };
  const plate = {
    equation: `dtt(u) + 0.01*bilap(u) = ${pulse}`,
    domain: { rectangle, cells: 8 },
    boundary: { rest: "clamped" },
  };
  const flux = { domain: triangles, boundary: { rest: "u = 0" }, space: { method: "raviart-thomas" } };
  const matrices = {
    M: [
      [2, 0.5, 0],
      [0.5, 1, 0],
      [0, 0, 0.1],
    ],
    K: [
      [6, -2, 0],
      [-2, 4, -1],
      [0, -1, 1],
    ],
    G: [
      [0, 1, 0],
      [-1, 0, 0],
      [0, 0, 0],
    ],
  };
  const system = { unknowns: ["a", "b"], domain: triangles };

  it.each<[string, Data, boolean]>([
    ["a solid", elastic, true],
    ["a solid with a pressure", { ...elastic, space: { method: "mini" } }, false],
    ["a plate on splines", { ...plate, space: { method: "iga", degree: 3 } }, true],
    ["a plate by differential quadrature", { ...plate, space: { method: "gd", operator: "stable" } }, false],
    ["a wave in flux form", { ...flux, equation: `dtt(u) = 0.2*lap(u) + ${pulse}` }, true],
    ["diffusion in flux form", { ...flux, equation: `dt(u) = lap(u) + ${pulse}` }, true],
    [
      "quadratic volumes",
      { equation: `dt(u) = lap(u) + ${pulse}`, domain: triangles, space: { method: "fve", degree: 2 } },
      false,
    ],
    ["a system", { ...system, equation: [`dt(a) = lap(a) - b + ${pulse}`, "2*dt(b) = 0.1*lap(b) + a"] }, true],
    ["a system with a constraint", { ...system, equation: [`dt(a) = lap(a) - b + ${pulse}`, "b - lap(b) = a"] }, false],
    ["matrices of first order", { matrices, equation: "M*dt(u) + K*u = [1, 0, sin(t)]" }, true],
    ["gyroscopic matrices", { matrices, equation: "M*dtt(u) + G*dt(u) + K*u = [1, 0, sin(t)]" }, true],
    ["fast growth", { equation: `dt(u) = 0.1*lap(u) + 12*u + ${pulse}`, domain: triangles }, false],
    [
      "an explicit scheme",
      { equation: `dt(u) = 0.01*lap(u) + ${pulse}`, domain: triangles, time: { ...time, scheme: "theta", theta: 0 } },
      false,
    ],
    [
      "central differences",
      { equation: `dtt(u) = 0.1*lap(u) + ${pulse}`, domain: triangles, time: { ...time, scheme: "newmark", beta: 0 } },
      false,
    ],
    [
      "an iterative solver",
      { equation: `dt(u) = lap(u) + ${pulse}`, domain: triangles, solver: { method: "iterative" } },
      false,
    ],
  ])("meets the tolerance on %s", async (_, problem, certified) => {
    const accelerate = { tolerance: 1e-5 };
    const result = await compare(problemOf({ time, ...problem, accelerate }));
    expect(result).toMatchObject({ certified, reducedSteps: 59 });
    expect(result.warnings.includes("an estimate")).toBe(!certified);
    expectHonest(result, accelerate);
  });
});

describe("the Lyapunov function of a second-order scheme", () => {
  it("does not grow over a step, and bounds the energy", () => {
    const number = between(-3, 3);
    const cases = fc.tuple(secondOrderSchemes, fc.tuple(number, number, number), fc.tuple(number, number, number));
    fc.assert(
      fc.property(cases, ([{ scheme: name, ...options }, exponents, start]) => {
        const scheme = LINEAR_SCHEMES.get(name)?.(options, evenTimes(1, 2));
        if (!scheme) throw new Error(`no scheme ${name}`);
        const [{ factors, known, update, gains }, { squares, reach }] = [scheme.tableau, scheme.lyapunov(0)];
        const matrices = exponents.map((exponent) => 10 ** exponent);
        const mixed = (weights: readonly number[], levels: number[]): number =>
          mix(
            new Float64Array(1),
            1,
            weights,
            levels.map((level) => Float64Array.of(level)),
          )[0];
        const x =
          -mixed(
            matrices.slice(0, 2),
            known.map((weights) => mixed(weights, start)),
          ) / mixed(factors, matrices);
        const next = update.map((weights, level) => mixed(weights, start) + gains[level] * x);
        const [before, after] = [start, next].map((levels) =>
          squares.reduce((sum, { order, weights }) => sum + matrices[order] * mixed(weights, levels) ** 2, 0),
        );
        expect(after).toBeLessThanOrEqual(before * (1 + 1e-12) + 1e-20);
        expect(matrices[0] * next[0] ** 2 + matrices[2] * next[1] ** 2).toBeLessThanOrEqual(
          reach ** 2 * before * (1 + 1e-12) + 1e-20,
        );
      }),
      { numRuns: 1000 },
    );
  });
});
