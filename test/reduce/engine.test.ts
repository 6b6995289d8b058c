import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { evaluate } from "../../src/expression/compile.js";
import { implementation, OPERATIONS, type Operation } from "../../src/expression/operations.js";
import { call, symbol } from "../../src/expression/tree.js";
import { columnRange } from "../../src/linalg/dense/matrix.js";
import { denseMatrix } from "../../src/linalg/matrix.js";
import { portableAlgebra } from "../../src/linalg/portable-algebra.js";
import { portableKernels } from "../../src/linalg/portable-reduced-kernels.js";
import { nativeKernels } from "../../src/linalg/reduced-kernels.js";
import type { Model } from "../../src/model/model.js";
import { openModel } from "../../src/query.js";
import { identity } from "../../src/reduce/offline/projection.js";
import type { FirstOrderData } from "../../src/reduce/online/data.js";
import { enclose } from "../../src/reduce/online/intervals.js";
import { forcingOf, scheduleOf } from "../../src/reduce/online/schedule.js";
import { Trajectory } from "../../src/reduce/online/trajectory.js";
import { reduce } from "../../src/study/reduce.js";
import { solve } from "../../src/study/solve.js";
import { schemeNamed } from "../../src/time/schemes.js";
import { caseOn, DOMAINS, define, firstOrderData, SCHEMES } from "./problems.js";

const distance = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Math.max(...Array.from(a, (value, k) => Math.abs(value - b[k])));

/** The projected matrices, as a model for the ordinary steppers. */
function asModel({ inputs, galerkin: { height, width, orders, terms, loads, initial } }: FirstOrderData): Model {
  return {
    algebra: portableAlgebra,
    parameters: inputs.parameters,
    size: height,
    terms: terms.map((term, q) => ({
      time: { kind: "derivative", order: orders[q] },
      weight: inputs.weights[q],
      matrix: columnRange(term, 0, height),
      coupling: columnRange(term, height),
    })),
    unsplitTerms: [],
    load: { amplitudes: inputs.load.amplitudes, shapes: loads },
    prescribed: { amplitudes: inputs.prescribed.amplitudes, shapes: identity(width - height) },
    initial: [{ amplitudes: inputs.initial.amplitudes, shapes: initial }],
    outputs: { measurements: [], formulas: [] },
  };
}

const NAMES = ["boundary values and loads that vary in time", "a Robin coefficient and a mass that vary in time"];

describe("the query engine", { timeout: 60_000 }, () => {
  it.each(SCHEMES)("agrees with the stepper, natively and portably, for $scheme", async (scheme) => {
    for (const [index, name] of NAMES.entries()) {
      const problem = define(caseOn(name, DOMAINS[0], { ...scheme, steps: index === 0 ? 150 : 8 }));
      const model = await reduce(problem, { tolerance: 1e-2, samples: 2 });
      const data = firstOrderData(model.toBytes());
      const { times, scheme: stored, parameters } = data.inputs;
      const values = Object.fromEntries(parameters.map((parameter) => [parameter.name, parameter.default]));
      const run = { times, parameters: values, options: stored.options };
      const stepped = Array.from(schemeNamed(stored.name).states(asModel(data), run), (state) => [
        ...state.values,
      ]).flat();
      const schedule = scheduleOf(times, stored);
      for (const kernels of [nativeKernels, portableKernels]) {
        const trajectory = new Trajectory(data.galerkin, schedule, kernels);
        expect(trajectory.run(forcingOf(data.inputs, schedule)(values))).toBe(true);
        expect(distance(trajectory.states.values, stepped)).toBeLessThan(1e-11);
      }
      const [native, portable] = [model.query(), openModel(model.toBytes()).query()];
      expect(distance(native.stateBounds, portable.stateBounds)).toBeLessThan(1e-11);
      expect(distance(native.outputs.mixed, portable.outputs.mixed)).toBeLessThan(1e-11);
    }
  });

  it("counts the same rounding floor in both kernels, and refuses arrays of the wrong size", () => {
    const operator = {
      height: 0,
      width: 2,
      orders: Int32Array.of(0, 1),
      terms: [denseMatrix(0, 2), denseMatrix(0, 2)],
      loads: denseMatrix(0, 1),
    };
    const stretch = {
      first: 0,
      count: 1,
      weights: Float64Array.of(-2, 3),
      stencils: Float64Array.of(1, 0, 0, 3, -4, 1),
      amplitudes: Float64Array.of(-5),
    };
    const [levels, noise] = [Float64Array.of(1, 0, -1, 2, 0, -3), Float64Array.of(1, 2, 3, 4, 5)];
    for (const kernels of [nativeKernels, portableKernels]) {
      const norms = new Float64Array(1);
      kernels.residualNorms(operator, stretch, levels, noise, norms);
      expect(norms[0]).toBe(2 * 6 + 3 * (3 * 12 + 4 * 11 + 3) + 25);
    }
    expect(() => nativeKernels.march(operator, stretch, levels.subarray(1))).toThrow(/levels/);
    expect(() => nativeKernels.march(operator, { ...stretch, count: 2 }, levels)).toThrow(/within the run/);
  });

  it("returns arrays that later queries leave alone, and fields like the full model's", async () => {
    const problem = define(caseOn(NAMES[0], DOMAINS[1], {}));
    const model = openModel((await reduce(problem, { tolerance: 1e-4 })).toBytes());
    const [first, series] = [model.query({ k: 0.1 }), model.fields({ k: 0.1 })];
    const copy = structuredClone(first);
    model.query({ k: 0.9 }).times.fill(0);
    expect([first, model.query({ k: 0.1 })]).toEqual([copy, copy]);
    const quick = model.query({ k: 0.1 }, { bounds: false });
    expect([quick.outputs, quick.bound]).toEqual([first.outputs, undefined]);
    const [full, reduced] = [(await solve(problem, { parameters: { k: 0.1 } })).fields(), series.at(24)];
    expect(reduced.mesh.points).toEqual(full.mesh.points);
    expect(distance(reduced.fields[0].values, full.fields[0].values)).toBeLessThan(1e-3);
    expect(() => model.query({ kk: 1 })).toThrow(/Did you mean "k"/);
  });
});

describe("interval arithmetic", () => {
  const eighths = fc.integer({ min: -40, max: 40 }).map((k) => k / 8);
  const around = fc.tuple(eighths, fc.constantFrom(0, 0.25, 1, 3), fc.constantFrom(0, 0.25, 1, 3));
  const operations = (Object.keys(OPERATIONS) as Operation[]).filter((name) => name !== "mittag_leffler");
  it.each(operations)("encloses %s", (operation) => {
    const names = ["a", "b", "c"].slice(0, implementation(operation).length);
    const expression = call(operation, ...names.map(symbol));
    fc.assert(
      fc.property(fc.tuple(around, around, around), (boxes) => {
        const value = evaluate(expression, Object.fromEntries(names.map((name, k) => [name, boxes[k][0]])));
        const { low, high } = enclose(expression, 1, (name) => {
          const [x, below, above] = boxes[names.indexOf(name)];
          return { low: Float64Array.of(x - below), high: Float64Array.of(x + above) };
        });
        return Number.isNaN(value) ? high[0] === Number.POSITIVE_INFINITY : low[0] <= value && value <= high[0];
      }),
      { numRuns: 300 },
    );
  });
});
