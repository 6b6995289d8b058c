import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { loadProblem } from "../../src/io/problem-file/index.js";
import { openModel } from "../../src/query.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { caseOn, type Definition, DOMAINS, define } from "./problems.js";

const SCHEMES: Definition[] = [{ scheme: "newmark" }, { scheme: "generalized-alpha" }, { scheme: "three-level" }];
const outputs = { average: "mean(u)", peak: "max(u)", speed: "mean(dt(u))" };
const triangles = { ...DOMAINS[2], cells: 4 };
const CASES: Record<string, Definition> = {
  "a moving side": {
    equation: "dtt(u) + 0.3*dt(u) = k*lap(u) + x",
    parameters: { k: [0.5, 1] },
    boundary: { left: "u = sin(3*t)" },
  },
  "insulated non-Fourier heat": {
    equation: "r*dtt(u) + dt(u) = lap(u) + exp(-x)",
    parameters: { r: [0.002, 0.2] },
    initial: { u: 2 },
  },
  viscoelasticity: {
    equation: "dtt(u) = lap(u) + e*lap(dt(u))",
    parameters: { e: [0, 0.1] },
    initial: { u: "x*(2 - x)" },
    boundary: { left: "u = 0" },
    space: { degree: 2 },
  },
  "a nearly incompressible solid": {
    equation: "dtt(u) = div(stress(u, lambda, 1)) + [0, sin(t)]",
    unknowns: { u: "vector" },
    parameters: { lambda: [1e3, 1e6] },
    domain: triangles,
    space: { method: "mini" },
    boundary: { left: "u = [0, 0]" },
    outputs: { tip: "u.y(1, 0.5)" },
  },
};
const problemOf = (definition: Definition, time: Definition) =>
  define({ domain: { interval: [0, 1], cells: 24 }, outputs, ...definition, time: { end: 1, steps: 20, ...time } });

describe("reduced models of second order", { timeout: 60_000 }, () => {
  it.each(Object.keys(CASES).flatMap((name) => [0, 1, 2].map((k) => [name, k] as const)))(
    "certify %s under scheme %i",
    async (name, k) => {
      const problem = problemOf(CASES[name], SCHEMES[k]);
      const model = openModel((await reduce(problem, { tolerance: 1e-3, samples: 4 })).toBytes());
      const { violations, certified, bound, effectivity } = await check(problem, model, { samples: 3 });
      expect({ violations, certified }).toEqual({ violations: 0, certified: true });
      expect(bound).toBeLessThan(2e-3);
      expect(effectivity.min).toBeGreaterThanOrEqual(1);
    },
  );

  it("take few full steps where a Krylov space of the residual does", async () => {
    const definition = { ...CASES["insulated non-Fourier heat"], domain: { ...DOMAINS[1], cells: 22 } };
    const problem = problemOf(
      { ...definition, equation: "r*dtt(u) + dt(u) = lap(u) + t*exp(-x*y)" },
      { steps: 100, scheme: "newmark" },
    );
    let pauses = 0;
    const onProgress = ({ stage }: { stage: string }): void => void (stage === "adding modes" && pauses++);
    const model = await reduce(problem, { tolerance: 1e-3, samples: 4, onProgress });
    expect([model.warnings, pauses < 100]).toEqual([[], true]);
    expect(await check(problem, model, { samples: 2, end: 1.5 })).toMatchObject({ violations: 0, certified: true });
  });

  it("certify a solid whose two constants vary", async () => {
    const solid = {
      ...CASES["a nearly incompressible solid"],
      space: {},
      parameters: { lambda: [1, 4], mu: [0.3, 1] },
    };
    const problem = problemOf({ ...solid, equation: "dtt(u) = div(stress(u, lambda, mu)) + [0, sin(t)]" }, {});
    const model = await reduce(problem, { tolerance: 1e-3, samples: 4 });
    expect(await check(problem, model, { samples: 2 })).toMatchObject({ violations: 0, certified: true });
  });

  it("keep their rounding floor low over many steps", async () => {
    const string = { ...CASES["a moving side"], boundary: { left: "u = 0" } };
    const problem = problemOf(string, { scheme: "newmark", steps: 1000 });
    const model = await reduce(problem, { tolerance: 1e-10, samples: 1 });
    const { violations, bound } = await check(problem, model, { samples: 2 });
    expect([violations, bound < 5e-9]).toEqual([0, true]);
  });

  it("call their errors estimates where the stiffness is not symmetric", async () => {
    const definition = {
      ...CASES["a moving side"],
      domain: triangles,
      space: { method: "raviart-thomas", degree: 0 },
      boundary: { left: "u = 0" },
      outputs: { average: "mean(u)" },
    };
    const problem = problemOf(definition, SCHEMES[0]);
    const { certified, error } = await check(problem, await reduce(problem, { tolerance: 1e-3, samples: 2 }), {
      samples: 2,
    });
    expect([certified, error < 1e-3]).toEqual([false, true]);
  });
});

it("bounds a model of first order up to another end time", async () => {
  const problem = define(caseOn("conductivity by region", DOMAINS[0], {}));
  const model = await reduce(problem, { samples: 4 });
  expect([0.5, 2].map((end) => model.query({}, { end }).times.length)).toEqual([13, 49]);
  expect((await check(problem, model, { samples: 2, end: 2 })).violations).toBe(0);
  expect(() => model.query({}, { end: 0.51 })).toThrow(/whole number of steps/);
});

it("opens a model file of version 2, which still answers as the full model does", async () => {
  const fixture = (name: string): string => fileURLToPath(new URL(`../fixtures/models/${name}`, import.meta.url));
  const {
    outputs: fast,
    bounds,
    certified,
  } = openModel(readFileSync(fixture("string-version-2.rom"))).query({ k: 0.7 });
  const { outputs: exact } = await solve(await loadProblem(fixture("string.yaml")), { parameters: { k: 0.7 } });
  expect([certified, Math.max(...bounds.tip) < 1e-2]).toEqual([true, true]);
  for (const [n, value] of exact.tip.entries())
    expect(Math.abs(value - fast.tip[n])).toBeLessThanOrEqual(bounds.tip[n]);
});
