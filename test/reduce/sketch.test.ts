import { describe, expect, it, vi } from "vitest";
import { column, type DenseMatrix, denseMatrix } from "../../src/linalg/matrix.js";
import { dot } from "../../src/linalg/vector.js";
import { sketchOf } from "../../src/reduce/offline/sketch.js";
import { check } from "../../src/study/check.js";
import { reduce } from "../../src/study/reduce.js";
import { caseOn, define, SCHEMES } from "./problems.js";

const distortion = vi.hoisted(() => ({ factor: 1 }));

vi.mock("../../src/reduce/offline/sketch.js", async (original) => {
  const real = await original<{ sketchOf: typeof sketchOf }>();
  return {
    sketchOf: (size: number) => (vectors: DenseMatrix) => {
      const sketch = real.sketchOf(size)(vectors);
      return { ...sketch, values: sketch.values.map((entry) => distortion.factor * entry) };
    },
  };
});

describe("the sketch", { timeout: 60_000 }, () => {
  it("keeps squared lengths on average, with the spread that its rows allow", () => {
    distortion.factor = 1;
    const vectors = denseMatrix(2000, 200);
    for (let k = 0; k < vectors.values.length; k++)
      vectors.values[k] = Math.cos((k % 2000) * 0.01 * Math.floor(k / 2000));
    const sketch = sketchOf(2000)(vectors);
    const square = (matrix: DenseMatrix, j: number): number => dot(column(matrix, j), column(matrix, j));
    const errors = Float64Array.from({ length: 200 }, (_, j) => square(sketch, j) / square(vectors, j) - 1);
    expect(sketch.rows).toBeLessThan(500);
    expect(Math.abs(errors.reduce((sum, error) => sum + error) / 200)).toBeLessThan(0.03);
    expect(dot(errors, errors) / 200).toBeLessThan(1.5 * (2 / sketch.rows));
  });

  it.each([
    { method: "greedy", tolerance: 1e-4, factor: 0.01 },
    { method: "pod", tolerance: 1e-4, factor: 0.01 },
    { method: "greedy", tolerance: 1e-8, factor: 1 },
  ] as const)("times $factor leaves $method a true bound within $tolerance", async ({ factor, ...options }) => {
    distortion.factor = factor;
    const definition = caseOn("an indefinite term", { interval: [0, 1], cells: 220 }, SCHEMES[0]);
    const problem = define({ ...definition, outputs: { average: "mean(u)" } });
    const model = await reduce(problem, { samples: 8, ...options });
    const result = await check(problem, model, { points: [{ a: -0.8 }, { a: 0.3 }, { a: 0.8 }] });
    expect([model.warnings, result.violations]).toEqual([[], 0]);
    expect(result.bound).toBeLessThanOrEqual(model.bound);
    expect(model.bound).toBeLessThanOrEqual(options.tolerance);
  });
});
