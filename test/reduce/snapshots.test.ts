import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compressedTrajectory } from "../../src/batch/compress.js";
import { column, denseMatrix } from "../../src/linalg/matrix.js";
import { pod } from "../../src/reduce/pod.js";
import { StreamingPod } from "../../src/reduce/streaming-pod.js";
import { check } from "../../src/study/check.js";
import { type ReduceOptions, type RunsOf, reduce } from "../../src/study/reduce.js";
import { randomNumbers } from "../../src/support/random.js";
import { caseOn, DOMAINS, define } from "./problems.js";

describe("the streaming POD", () => {
  const smooth = (i: number, j: number): number => 1e3 + 1 / (1 + i / 10 + j / 20);
  const matrixOf = (rows: number, columns: number, entry: (i: number, j: number) => number) =>
    denseMatrix(
      rows,
      columns,
      new Float64Array(rows * columns).map((_, k) => entry(k % rows, Math.floor(k / rows))),
    );

  it("has the singular values of all the weighted snapshots at once, centred or not", () => {
    const property = fc.property(fc.integer({ min: 3, max: 100 }), fc.boolean(), fc.nat(), (count, isCentred, seed) => {
      const random = randomNumbers(seed);
      const weights = Array.from({ length: count }, () => 0.1 + random());
      const total = weights.reduce((a, b) => a + b);
      const mean = (i: number): number => weights.reduce((sum, w, j) => sum + (w * smooth(i, j)) / total, 0);
      const snapshots = matrixOf(30, count, smooth);
      const streaming = new StreamingPod(30, undefined, 1e-14, 30);
      for (const [j, weight] of weights.entries()) streaming.add(column(snapshots, j), weight);
      const found = streaming.result(isCentred);
      const shifted = matrixOf(30, count, (i, j) => Math.sqrt(weights[j]) * (smooth(i, j) - (isCentred ? mean(i) : 0)));
      for (const [k, value] of pod(shifted).singularValues.subarray(0, 6).entries())
        expect(Math.abs((found.singularValues[k] ?? 0) - value)).toBeLessThan(1e-8);
      if (isCentred) expect(found.mean?.values[7]).toBeCloseTo(mean(7), 9);
    });
    fc.assert(property, { numRuns: 20 });
  });

  it("keeps the strongest modes when it may not hold them all", () => {
    const random = randomNumbers(1);
    const snapshots = matrixOf(60, 200, (i) => (random() - 0.5) * (i < 3 ? 10 ** (3 - i) : 0.01));
    const streaming = new StreamingPod(60, undefined, 1e-14, 5);
    for (let j = 0; j < 200; j++) streaming.add(column(snapshots, j));
    const { singularValues } = streaming.result();
    expect(singularValues).toHaveLength(5);
    for (const k of [0, 1, 2]) expect(singularValues[k] / pod(snapshots).singularValues[k]).toBeCloseTo(1, 5);
  });
});

describe("a basis of chosen snapshots", { timeout: 60_000 }, () => {
  const heat = (more = {}) => define({ ...caseOn("initial data and a parametric mass", DOMAINS[0], {}), ...more });
  const late = {
    equation: "dt(u) = 0.01*lap(u) + if(t < 0.5, x, sin(9*x))",
    parameters: null,
    define: null,
    initial: null,
  };

  it("meets the tolerance over the parameters, in any product", async () => {
    for (const product of ["energy", "l2", "euclidean"] as const) {
      const model = await reduce(heat(), { product, center: true, weights: "trapezoid", tolerance: 1e-3, samples: 2 });
      expect([model.warnings, model.modes < 20]).toEqual([[], true]);
      expect((await check(heat(), model, { samples: 2 })).violations).toBe(0);
    }
  });

  it("of first order warns where its window misses a late source, under a bound that holds", async () => {
    const problem = heat({ ...late, reduce: { window: [0, "2/5"] } });
    const model = await reduce(problem);
    const { error, violations, certified } = await check(problem, model, { samples: 1 });
    expect([error > 0.05, violations, certified]).toEqual([true, 0, true]);
    expect(model.warnings.join()).toMatch(/widen the window/);
    expect((await reduce(problem, { window: [0, 1] })).warnings).toEqual([]);
  });

  it("has no more modes than the stride leaves snapshots, and as many as a rule of rank asks", async () => {
    const modesOf = async (options: ReduceOptions): Promise<number> => (await reduce(heat(late), options)).modes;
    expect(await modesOf({ stride: 8, rank: 10 })).toBe(3);
    expect(await modesOf({ rank: 4, center: true })).toBe(5);
    expect(await modesOf({ rank: "tail", cutoff: 1e3 })).toBe(1);
    expect(await modesOf({ rank: "squares", cutoff: 1e-4 })).toBeLessThan(await modesOf({ rank: "sum", cutoff: 1e-4 }));
  });

  it.each(["dt", "dtt"])("gives each unknown of a system in %s its own space", async (rate) => {
    const problem = define({
      equation: [`${rate}(u) = lap(u) + v - u + x`, `${rate}(v) = 2*lap(v) + u - v`],
      unknowns: ["u", "v"],
      domain: DOMAINS[0],
      boundary: { left: ["u = 0", "v = 0"] },
      time: { end: 1, steps: 20 },
    });
    const [joint, apart] = [await reduce(problem, { rank: 3 }), await reduce(problem, { rank: 3, separate: true })];
    expect([joint.modes, apart.modes]).toEqual([3, 6]);
    const [a, b] = [await check(problem, joint, { samples: 1 }), await check(problem, apart, { samples: 1 })];
    expect([a.violations, b.violations, b.certified, b.error < a.error]).toEqual([0, 0, true, true]);
  });

  it("takes runs that were made elsewhere", async () => {
    let count = 0;
    const runsOf: RunsOf = (problem) =>
      async function* (points, tolerance) {
        for (const point of points) {
          const { arrays } = compressedTrajectory(problem)(point, tolerance);
          const [modes, coefficients] = [arrays.modes, arrays.coefficients].map(({ shape, values }) =>
            denseMatrix(shape[0], shape[1], values),
          );
          count++;
          yield { modes, coefficients, singularValues: arrays["singular-values"].values };
        }
      };
    const options = { tolerance: 1e-3, samples: 2 };
    const [there, here] = [await reduce(heat(), options, runsOf), await reduce(heat(), { ...options, stride: 1 })];
    expect([count, there.modes, there.warnings]).toEqual([10, here.modes, []]);
  });

  it.each<[unknown, RegExp]>([
    [{ method: "greedy", stride: 2 }, /"stride" is an option of the method pod/],
    [{ window: [2, 3] }, /holds no step/],
    [{ window: [1, 0] }, /a first and a last time/],
    [{ rank: "square" }, /no rule of rank/],
    [{ rank: 0 }, /whole number/],
    [{ cutoff: 0.1 }, /needs a rule/],
    [{ rank: "sum", cutoff: 2 }, /below 1/],
    [{ product: "h2" }, /no product/],
    [{ center: "yes" }, /true or false/],
  ])("refuses %j", (options, message) => expect(reduce(heat(), options as ReduceOptions)).rejects.toThrow(message));
});
