import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { qr } from "../../src/linalg/dense/orthogonal.js";
import { product } from "../../src/linalg/dense/products.js";
import { type DenseMatrix, denseMatrix } from "../../src/linalg/matrix.js";
import { pod } from "../../src/reduce/index.js";
import { diagonalMatrix } from "../../src/reduce/offline/inner-product.js";
import { inner, times } from "../../src/reduce/orthonormal-set.js";
import { randomNumbers } from "../../src/support/random.js";

/** Snapshots with the given singular values in a diagonal inner product whose entries span four decades. */
function snapshotsWith(values: number[], rows: number, columns: number, seed: number) {
  const random = randomNumbers(seed);
  const orthonormal = (size: number): DenseMatrix =>
    qr(
      denseMatrix(
        size,
        values.length,
        Float64Array.from({ length: size * values.length }, () => random() - 0.5),
      ),
    ).q;
  const weights = Float64Array.from({ length: rows }, () => 1e4 ** random());
  const left = orthonormal(rows);
  left.values.set(left.values.map((entry, k) => (entry * values[Math.floor(k / rows)]) / Math.sqrt(weights[k % rows])));
  return { snapshots: product(left, orthonormal(columns), { right: "transpose" }), gram: diagonalMatrix(weights) };
}

describe("pod", () => {
  it("finds singular values over twelve decades, with orthonormal modes and no spurious ones", () => {
    const sizes = fc.tuple(
      fc.integer({ min: 1, max: 13 }),
      fc.integer({ min: 13, max: 90 }),
      fc.integer({ min: 13, max: 90 }),
    );
    fc.assert(
      fc.property(sizes, fc.nat(), ([rank, rows, columns], seed) => {
        const values = Array.from({ length: rank }, (_, k) => 10 ** -k);
        const { snapshots, gram } = snapshotsWith(values, rows, columns, seed);
        const { modes, singularValues } = pod(snapshots, { product: gram });
        expect(modes.columns).toBe(rank);
        for (const [k, value] of values.entries()) expect(Math.abs(singularValues[k] - value)).toBeLessThan(1e-14);
        const defects = inner(modes, times(gram, modes)).values.map((entry, k) => entry - Number(k % (rank + 1) === 0));
        expect(Math.hypot(...defects)).toBeLessThan(1e-12);
      }),
      { numRuns: 40 },
    );
  });

  it("keeps the fewest modes that meet the tolerance, and leaves the error of the dropped values", () => {
    const { snapshots, gram } = snapshotsWith([1, 0.1, 0.01, 0.001], 30, 20, 1);
    const { modes, coefficients } = pod(snapshots, { product: gram, tolerance: 0.02 });
    expect(modes.columns).toBe(2);
    const errors = product(modes, coefficients, { into: { ...snapshots, values: snapshots.values.slice() }, keep: -1 });
    const square = times(gram, errors).values.reduce((sum, entry, k) => sum + entry * errors.values[k], 0);
    expect(square).toBeCloseTo(1e-4 + 1e-6, 14);
    expect(pod(snapshots, { product: gram, modes: 1 }).modes.columns).toBe(1);
  });

  it("gives no modes for snapshots that are zero or absent", () => {
    expect(pod(denseMatrix(5, 3)).modes).toEqual(denseMatrix(5, 0));
    expect(pod(denseMatrix(5, 0)).modes).toEqual(denseMatrix(5, 0));
  });

  it("refuses bad arguments", () => {
    const ones = denseMatrix(2, 1, Float64Array.of(1, 1));
    expect(() => pod(denseMatrix(1, 1, Float64Array.of(Number.NaN)))).toThrow(/finite/);
    expect(() => pod(ones, { product: denseMatrix(3, 3) })).toThrow(/2 × 2/);
    expect(() => pod(ones, { product: diagonalMatrix(Float64Array.of(1, -2)) })).toThrow(/positive definite/);
    expect(() => pod(ones, { modes: 1.5 })).toThrow(/whole number/);
  });
});
