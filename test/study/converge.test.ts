import fc from "fast-check";
import { expect, it } from "vitest";
import {
  type Convergence,
  type ConvergenceQuantity,
  converge,
  defineProblem,
  loadProblem,
  type ProblemDefinition,
} from "../../src/index.js";
import { trendOfValues } from "../../src/study/converge-trend.js";

function quantity({ quantities }: Convergence, name: string, measure: string): ConvergenceQuantity {
  const found = quantities.find((other) => other.name === name && other.measure === measure);
  if (!found) throw new Error(`no ${measure} of ${name}`);
  return found;
}
const lastOrder = (study: Convergence, name: string, measure: string): number =>
  Number(quantity(study, name, measure).orders.at(-1));

const rod: ProblemDefinition = {
  equation: "dt(u) = lap(u)",
  domain: { interval: [0, 1], cells: 8 },
  boundary: { rest: "u = 0" },
  initial: { u: "sin(pi*x)" },
  time: { end: 0.1, steps: 8, scheme: "crank-nicolson" },
  outputs: { centre: "u(0.5)", odd: "u(0.25) - u(0.75)" },
};
const exact = { u: "sin(pi*x)*exp(-pi^2*t)" };
const study = (definition: ProblemDefinition, options = {}, set = {}): Promise<Convergence> =>
  converge(defineProblem(definition, { set }), options);

it("observes the orders against an exact solution", async () => {
  const result = await study({ ...rod, exact });
  expect(result.levels.map(({ cells, steps }) => [cells, steps])).toEqual([8, 16, 32, 64].map((n) => [n, n]));
  expect(lastOrder(result, "u", "l2")).toBeCloseTo(2, 1);
  expect(lastOrder(result, "u", "h1")).toBeCloseTo(1, 1);
  expect(quantity(result, "u", "l2")).toMatchObject({ isEstimate: false, verdict: "asymptotic" });
  expect(result.warnings).toEqual([]);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

it("estimates the errors and the limit without one", async () => {
  const [result, known] = [await study(rod), await study({ ...rod, exact })];
  const { values = [], limit = 0, errors, isEstimate } = quantity(result, "centre", "last");
  const truth = Math.exp(-0.1 * Math.PI ** 2);
  expect(isEstimate).toBe(true);
  expect(Math.abs(limit - truth)).toBeLessThan(errors[3] / 100);
  for (const [k, value] of values.entries()) {
    expect(errors[k] / Math.abs(value - truth)).toBeCloseTo(1, 2);
    expect(quantity(result, "u", "samples").errors[k] / quantity(known, "u", "max").errors[k]).toBeCloseTo(1, 2);
  }
  expect(lastOrder(result, "centre", "all")).toBeCloseTo(2, 1);
  expect(quantity(result, "odd", "last").verdict).toBe("rounding");
});

it("refines in time alone, on listed times too, and says what that leaves out", async () => {
  const time = { points: [0.01, 0.02, 0.04, 0.06, 0.1], scheme: "backward-euler" };
  const result = await study({ ...rod, time }, { refine: "time" });
  expect(result.levels.map(({ cells, steps }) => [cells, steps])).toEqual([5, 10, 20, 40].map((n) => [8, n]));
  expect(lastOrder(result, "centre", "last")).toBeCloseTo(1, 0.7);
  expect(result.warnings.join()).toMatch(/leave out the error in space/);
  const quartered = await study(rod, { stepFactor: 4 }, { "time.scheme": "backward-euler" });
  expect(lastOrder(quartered, "centre", "last")).toBeCloseTo(2, 1);
});

it("says when an error stalls, or is not yet asymptotic", async () => {
  const stalled = await study({ ...rod, exact }, { refine: "time" }, { "time.steps": 64 });
  expect(quantity(stalled, "u", "l2").verdict).toBe("stalled");
  expect((await study(rod, { levels: 3 })).warnings.join()).toMatch(/not yet seen to be asymptotic for .*centre/);
});

it("refines matrices in time", async () => {
  const matrices = {
    K: [
      [2, -1],
      [-1, 2],
    ],
  };
  const result = await study({ equation: "dtt(u) + K*u = [0, 1]", matrices, time: { end: 1, step: 0.05 } });
  expect(result.refined).toBe("time");
  expect(lastOrder(result, "u", "samples")).toBeCloseTo(2, 1);
});

it("raises the degree of chebyshev", async () => {
  const steady = {
    equation: "-lap(u) = exp(3*x)",
    domain: { interval: [0, 1] as [number, number] },
    boundary: { rest: "u = 0" },
  };
  const result = await study({ ...steady, space: { method: "chebyshev", degree: 4 } });
  expect(result.levels.map(({ degree }) => degree)).toEqual([4, 6, 8, 10]);
  expect(result.isSpectral).toBe(true);
  expect(lastOrder(result, "u", "samples")).toBeGreaterThan(6);
});

it.each([
  [{ mesh: "examples/meshes/ring.msh" }, {}],
  [
    { nurbs: "examples/nurbs/quarter-ring.txt", cells: 4 },
    { method: "iga", degree: 2 },
  ],
])("refines a steady problem on %j", async (domain, space) => {
  const result = await study({ equation: "u - lap(u) = sin(x + y)", domain, space }, { levels: 3 });
  expect(result.levels[2].cells).toBe(16 * Number(result.levels[0].cells));
  expect(lastOrder(result, "u", "samples")).toBeGreaterThan(1.5);
});

it("samples vector fields, and follows an extrapolated scheme", async () => {
  const solid: ProblemDefinition = {
    unknowns: { u: "vector" },
    equation: "-div(stress(u, 1, 1)) = [sin(pi*x)*sin(pi*y), 0]",
    domain: {
      rectangle: [
        [0, 1],
        [0, 1],
      ],
      cells: 4,
    },
    boundary: { rest: "u = [0, 0]" },
  };
  expect(lastOrder(await study(solid), "u", "samples")).toBeCloseTo(2, 0.7);
  const membrane = await loadProblem("examples/delayed-membrane.yaml", {
    set: { "domain.cells": 8, "time.steps": 16 },
  });
  expect(lastOrder(await converge(membrane, { levels: 3 }), "u", "max")).toBeCloseTo(4, 1);
});

it.each([
  [{ levels: 2 }, {}, /from 3/],
  [{ levels: 29, refine: "space" }, {}, /on level 29, the mesh would have/],
  [{ levels: 29, refine: "time" }, {}, /steps, and the limit/],
  [{ levels: 4 }, { space: { method: "chebyshev", degree: 400 } }, /on level 4, degree must/],
  [{ refine: "time" }, { time: null }, /steady/],
  [{ refine: "both" }, { "time.tolerance": 1e-3 }, /its own steps/],
])("refuses %j with %j before it solves anything", async (options, set, message) => {
  const stages: string[] = [];
  const onProgress = ({ stage }: { stage: string }): number => stages.push(stage);
  await expect(study(rod, { ...options, onProgress }, set)).rejects.toThrow(message);
  expect(stages).toEqual([]);
});

it("names the level that is past a stability limit", () =>
  expect(study(rod, { refine: "space" }, { equation: "dtt(u) = lap(u)", "time.scheme": "leapfrog" })).rejects.toThrow(
    /on level 4, the step/,
  ));

it("recovers the limit and the order of any power law", () => {
  const number = (min: number, max: number): fc.Arbitrary<number> => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(number(-5, 5), number(0.1, 5), number(0.5, 5), (limit, size, order) => {
      const trend = trendOfValues(
        [0, 1, 2, 3].map((k) => Float64Array.of(limit + size * 2 ** (-order * k))),
        1e-12,
      );
      expect(trend.limit[0]).toBeCloseTo(limit, 9);
      expect(trend.orders[3]).toBeCloseTo(order, 6);
      expect(trend.verdict).toBe("asymptotic");
    }),
  );
});

it("does not extrapolate values that swing", () => {
  const trend = trendOfValues(
    [1, -0.25, 0.0625, -0.015625].map((value) => Float64Array.of(value)),
    0,
  );
  expect(trend.verdict).toBe("unsettled");
  expect(trend.errors[3]).toBeGreaterThan(0.015625);
});
