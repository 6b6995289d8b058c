import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { check, defineProblem, solve } from "../../../src/index.js";
import { openModel } from "../../../src/query.js";
import { rotatedCoercivity } from "../../../src/reduce/frequency/rotation.js";
import { Sampler } from "../../../src/reduce/sampling.js";
import { reduce } from "../../../src/study/reduce.js";
import { COERCIVE, INDEFINITE } from "./problems.js";

const unit = fc.double({ min: 0, max: 1, noNaN: true });
const rod = { domain: { interval: [0, 1], cells: 16 }, boundary: { rest: "u = 0" }, outputs: { middle: "u(0.5)" } };

describe("a reduced model without steps", () => {
  it.each(Object.entries(COERCIVE))("meets its tolerance within its bounds: %s", async (_, definition) => {
    const problem = defineProblem(definition);
    const model = openModel((await reduce(problem, { tolerance: 1e-3, samples: 4 })).toBytes());
    expect(model).toMatchObject({ kind: "linear-frequency", certified: true, warnings: [] });
    const result = await check(problem, model, { points: new Sampler(model.parameters, 1).corners() });
    expect(result).toMatchObject({ violations: 0, certified: true });
    expect(result.bound).toBeLessThan(1e-3);
  });

  it.each(Object.entries(INDEFINITE))("calls its errors estimates: %s", async (_, definition) => {
    const problem = defineProblem(definition);
    const model = await reduce(problem, { tolerance: 1e-3, samples: 4 });
    expect(model.warnings).toContainEqual(expect.stringMatching(/estimates, not bounds/));
    const result = await check(problem, model, { samples: 2 });
    expect(result).toMatchObject({ violations: 0, certified: false });
    expect(result.error).toBeLessThan(1e-3);
  });

  it("has no certified bound below the true error, with any number of modes", async () => {
    const operators = ["dt(u)", "caputo(u, 0.3 + k/2)", "0.05*dtt(u) - (1 + k)*lap(dt(u))", "dt(u) + k*dx(u)"];
    const cases = fc.record({
      operator: fc.constantFrom(...operators),
      isContour: fc.boolean(),
      tolerance: fc.constantFrom(0.5, 1e-2, 1e-5, 1e-14),
      modes: fc.integer({ min: 1, max: 5 }),
      contrast: fc.integer({ min: 0, max: 30 }),
      points: fc.array(fc.record({ k: unit }), { minLength: 3, maxLength: 3 }),
    });
    let certified = 0;
    await fc.assert(
      fc.asyncProperty(cases, async ({ operator, isContour, tolerance, modes, contrast, points }) => {
        const signal = isContour ? "t*exp(-k*t)" : "exp(-(t - k)^2)";
        const problem = defineProblem({
          ...rod,
          equation: `${operator} = div((1 + ${contrast}*k*(x > 0.5))*grad(u)) + x*${signal}`,
          parameters: { k: [0, 1] },
          boundary: { left: `u = k*${signal}`, right: "u = 0" },
          ...(isContour && { initial: { u: "k*(x > 0.3)" } }),
          time: {
            points: [0.2, 1],
            ...(isContour ? { scheme: "contour" } : { scheme: "fourier", cutoff: 7, nodes: 9 }),
          },
          outputs: { middle: "u(0.5)", size: "l2(u)", least: "min(u)", square: "mean(u)^2" },
        });
        const model = await reduce(problem, { tolerance, modes, samples: 2 });
        for (const point of (await check(problem, model, { points })).points.filter((one) => one.certified)) {
          certified++;
          expect(point.violations).toBe(0);
          expect(point.error).toBeLessThanOrEqual(point.bound);
        }
      }),
      { numRuns: 10, endOnFailure: true },
    );
    expect(certified).toBeGreaterThan(15);
  });

  it("never rates an operator more coercive than it is", () => {
    // Diagonal pieces that add up to the identity, whose numerical range holds each diagonal entry.
    const weight = fc.double({ min: -10, max: 10, noNaN: true });
    const weights = fc.array(weight, { minLength: 2, maxLength: 2 });
    fc.assert(
      fc.property(weights, weights, fc.array(unit, { minLength: 1, maxLength: 4 }), (re, im, shares) => {
        const [least, most] = [Math.min(...shares), Math.max(...shares)];
        const ranges = {
          reference: Float64Array.of(1, 1, 0),
          lower: Float64Array.of(least, 1 - most, 0),
          upper: Float64Array.of(most, 1 - least, 1),
        };
        const pieces = { pieces: Int32Array.of(0, 1), ratios: Float64Array.of(1, 1), skews: new Float64Array(2) };
        const stability = { ...pieces, ranges, embedding: 1, doubt: 0, isProved: true };
        const sizes = shares.map((a) => Math.hypot(a * re[0] + (1 - a) * re[1], a * im[0] + (1 - a) * im[1]));
        const bound = rotatedCoercivity(stability, Float64Array.from(re), Float64Array.from(im));
        expect(bound).toBeLessThanOrEqual(Math.min(...sizes) + 1e-12);
      }),
    );
  });

  it("gives the fields of the full solve, from snapshots at every node too", async () => {
    const time = { end: 1, steps: 4, scheme: "contour" };
    const problem = defineProblem({
      ...rod,
      equation: "dt(u) = k*lap(u)",
      parameters: { k: [0.1, 1] },
      initial: { u: "x*(1 - x)^2" },
      time,
    });
    const model = await reduce(problem, { tolerance: 1e-6, method: "pod", samples: 2 });
    const [{ values }] = (await solve(problem, { parameters: { k: 0.2 } })).fields().fields;
    const series = model.fields({ k: 0.2 });
    expect(series.at(0).fields[0].values[8]).toBeCloseTo(0.125, 12);
    expect([...series.at(4).fields[0].values]).toEqual([...values].map((value) => expect.closeTo(value, 7)));
  });

  it("takes given transforms", async () => {
    const time = { points: [1], scheme: "fourier", transforms: { "exp(-t^2)": ["2*sqrt(pi)*exp(-omega^2/4)", 0] } };
    const problem = defineProblem({
      ...rod,
      equation: "dt(u) = lap(u) + k*exp(-t^2)",
      parameters: { k: [1, 2] },
      time,
    });
    const model = openModel((await reduce(problem, { samples: 2 })).toBytes());
    expect(await check(problem, model, { samples: 2 })).toMatchObject({ violations: 0, certified: true });
  });

  it("says when the inversion keeps it from its tolerance", async () => {
    const time = { points: [1], scheme: "contour", tolerance: 1e-3 };
    const problem = defineProblem({ ...rod, equation: "dt(u) = k*lap(u) + 1", parameters: { k: [1, 2] }, time });
    expect((await reduce(problem, { samples: 2 })).warnings).toEqual([expect.stringMatching(/lower time.tolerance/)]);
  });

  it.each([
    [{ equation: "dt(u) = k*lap(u) + exp(-t^2)", initial: { u: "x" } }, "fourier", {}, /takes no initial data/],
    [{ equation: "dt(u) = k*lap(u) + exp(-t^2)" }, "contour", {}, /cannot take the signal/],
    [{ equation: "dt(u) = lap(u) + 10*k*u + exp(-t^2)" }, "fourier", {}, /a mode that grows/],
    [{ equation: "dt(u) = k*lap(u) + f", define: { f: "t" } }, "contour", { signals: ["f"] }, /cannot be replaced/],
  ])("refuses %j under %s", async (definition, scheme, options, message) => {
    const problem = defineProblem({
      ...rod,
      ...definition,
      parameters: { k: [0.1, 2] },
      time: { points: [1], scheme },
    });
    await expect(reduce(problem, options)).rejects.toThrow(message);
  });
});
