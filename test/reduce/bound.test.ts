import { describe, expect, it } from "vitest";
import { Sampler } from "../../src/reduce/sampling.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { randomNumbers } from "../../src/support/random.js";
import { CASES, caseOn, type Definition, DOMAINS, define, OUTPUTS, SCHEMES } from "./problems.js";

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Reduces, and compares with full solves at two corners and two random points. */
async function tried(definition: Definition, options: Parameters<typeof reduce>[1]) {
  const problem = define(definition);
  const model = await reduce(problem, { samples: 8, ...options });
  const sampler = new Sampler(problem.parameters, 7);
  const corners = sampler.corners();
  const points = [corners[0], corners[corners.length - 1], ...sampler.draw("random", 2)];
  const result = await check(problem, model, { points });
  const ratios = result.points.flatMap(({ stateBounds, stateErrors }) =>
    [...stateBounds].flatMap((bound, n) => (stateErrors[n] > 0 ? bound / stateErrors[n] : [])),
  );
  return { model, result, ratios };
}

describe("the bound", { timeout: 120_000 }, () => {
  it("is above the true error of states and outputs at every step, by a median factor under 10", async () => {
    const random = randomNumbers(2);
    const pick = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)];
    const ratios: number[] = [];
    for (const [index, name] of Object.keys(CASES).entries()) {
      const domain = pick(DOMAINS);
      const definition = caseOn(name, domain, SCHEMES[index % SCHEMES.length], "box" in domain ? 1 : pick([1, 1, 2]));
      const tolerance = pick([1e-2, 1e-3, 1e-4, 1e-5]);
      const { model, result, ratios: own } = await tried(definition, { tolerance });
      expect({ name, warnings: model.warnings, violations: result.violations }).toEqual({
        name,
        warnings: [],
        violations: 0,
      });
      expect(result.error, name).toBeLessThanOrEqual(result.bound);
      expect(result.bound, name).toBeLessThanOrEqual(tolerance);
      ratios.push(...own);
    }
    expect(median(ratios)).toBeLessThan(10);
  });

  it.each(SCHEMES)("holds down to a tolerance of 1e-10 with $scheme", async (scheme) => {
    const definition = caseOn("boundary values and loads that vary in time", { interval: [0, 1], cells: 8 }, scheme, 3);
    const { model, result } = await tried(definition, { tolerance: 1e-10 });
    expect([model.warnings, result.violations]).toEqual([[], 0]);
    expect(result.bound).toBeLessThan(1e-10);
  });

  // With so few modes the bound is nearly all residual, so the scheme's inequality is what is tested.
  it.each(SCHEMES)("holds for crude models with $scheme", async (scheme) => {
    for (const name of Object.keys(CASES).filter((_, k) => (k + SCHEMES.indexOf(scheme)) % 2 === 1)) {
      const { result } = await tried(
        { ...caseOn(name, { interval: [0, 1], cells: 16 }, scheme), outputs: { probe: "u(0.3)" } },
        { tolerance: 0.5 },
      );
      expect([name, result.certified, result.violations]).toEqual([name, true, 0]);
    }
  });

  it("does not loosen as the mesh is refined", async () => {
    const runs = [];
    for (const cells of [40, 2560]) {
      const definition = caseOn("conductivity by region", { interval: [0, 1], cells }, SCHEMES[0]);
      runs.push(await tried({ ...definition, outputs: {} }, { tolerance: 1e-3 }));
    }
    const [coarse, fine] = runs;
    expect(fine.result.violations).toBe(0);
    expect(median(fine.ratios)).toBeLessThan(2 * median(coarse.ratios));
    expect(fine.model.certifyingModes).toBeLessThanOrEqual(coarse.model.certifyingModes + 3);
  });

  it("covers uneven steps", async () => {
    const points = Array.from({ length: 13 }, (_, n) => (n / 12) ** 3);
    const definition = {
      ...caseOn("initial data and a parametric mass", DOMAINS[0], {}),
      time: { points, scheme: "crank-nicolson" },
    };
    const { model, result } = await tried(definition, { tolerance: 1e-3 });
    expect([model.warnings, result.violations]).toEqual([[], 0]);
  });

  const steady = { domain: DOMAINS[2], outputs: OUTPUTS, boundary: { left: "u = g*y", top: "flux(u) = h*(1 - u)" } };
  it.each([
    ["0 = div((1 + a*x)*grad(u)) + 1", undefined],
    ["lap(u) - a*dx(u) = x", undefined],
    ["-lap(u) + (a - 0.5)*u = sin(5*t*x)", { end: 1, steps: 5 }],
  ])("covers the steady problem %s", async (equation, time) => {
    const parameters = { a: [0, 4], g: [-1, 1], h: [0, 10] };
    const outputs = time ? { size: "l2(u)" } : OUTPUTS;
    const { model, result } = await tried(
      { ...steady, equation, parameters, outputs, ...(time && { time }) },
      { tolerance: 1e-5 },
    );
    expect([model.certified, result.violations]).toEqual([true, 0]);
    expect(result.bound).toBeLessThan(1e-5);
  });

  it("is called an estimate where the operator is indefinite", async () => {
    const definition = {
      equation: "lap(u) + w*u + x = 0",
      parameters: { w: [15, 30] },
      domain: DOMAINS[0],
      boundary: { rest: "u = 0" },
    };
    const { model, result } = await tried(definition, { tolerance: 1e-5 });
    expect([model.certified, model.query().certified, result.certified]).toEqual([false, false, false]);
    expect(model.warnings.join()).toMatch(/estimates/);
    expect(result.error).toBeLessThan(1e-4);
  });

  it("holds outside the ranges while the assumptions do, and says when they do not", async () => {
    const problem = define(caseOn("an indefinite term", DOMAINS[0], SCHEMES[0]));
    const model = await reduce(problem, { tolerance: 1e-3 });
    expect(() => model.query({ a: 0.9 })).toThrow(/range/);
    const near = model.query({ a: 0.9 }, { extrapolate: true });
    expect([near.certified, near.warnings[0]]).toEqual([true, expect.stringMatching(/outside its range/)]);
    const { outputs } = await solve(problem, { parameters: { a: 0.9 } });
    expect(
      outputs.average.every((value, n) => Math.abs(value - near.outputs.average[n]) <= near.bounds.average[n]),
    ).toBe(true);
    expect(model.query({ a: 1.2 }, { extrapolate: true }).certified).toBe(false);
  });
});
