import { expect, test } from "vitest";
import { NotPositiveDefiniteError } from "../../../src/linalg/addon.js";
import { bandedLu, cholesky, denseSolver, ldl, lu } from "../../../src/linalg/dense/factorizations.js";
import { adjoint, type Dense, entrySize, toComplex } from "../../../src/linalg/dense/matrix.js";
import type { Factorization } from "../../../src/linalg/dense/solver.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { SingularMatrixError } from "../../../src/support/errors.js";
import * as samples from "./samples.js";

const { backwardError, distance, forMatrices, identity, masked, positiveDefinite, source, sum, times, transpose } =
  samples;

function norm(matrix: Dense): number {
  const { values } = toComplex(matrix);
  const sums = new Float64Array(matrix.columns);
  for (let k = 0; k < values.length / 2; k++)
    sums[Math.floor(k / matrix.rows)] += Math.hypot(values[2 * k], values[2 * k + 1]);
  return Math.max(...sums);
}

function expectSound(matrix: Dense, factorization: Factorization, sides: Dense): void {
  expect(backwardError(matrix, sides, factorization.solve)).toBeLessThan(1e-13);
  if (matrix.rows === 0) return;
  const inverse = identity(matrix, matrix.rows);
  factorization.solve(inverse.values);
  // The estimate of the inverse's norm is never too large, and seldom much too small.
  const ratio = factorization.reciprocalCondition * norm(matrix) * norm(inverse);
  expect(ratio).toBeGreaterThan(0.999);
  expect(ratio).toBeLessThan(10);
}

test("LU, LDLᵀ and Cholesky solve, and estimate the condition", () => {
  forMatrices((random, n, count) => {
    const general = random(n, n);
    const symmetric = sum(general, transpose(general));
    const definite = positiveDefinite(random, n);
    const factor = cholesky(masked(definite, (i, j) => i >= j));
    expectSound(general, lu(general), random(n, count));
    expectSound(symmetric, ldl(masked(symmetric, (i, j) => i >= j)), random(n, count));
    expectSound(definite, factor, random(n, count));
    const { lower } = cholesky(definite);
    expect(distance(times(lower, adjoint(lower)), definite)).toBeLessThan(1e-13);
  });
});

test("bands of any width solve like the full matrix", () => {
  forMatrices((random, n, below, above) => {
    for (const [lower, upper] of [
      [below, above],
      [1, 1],
    ]) {
      const diagonals = random(n, lower + upper + 1);
      const full = masked(random(n, n), () => false);
      const size = entrySize(full);
      for (let i = 0; i < n; i++) {
        for (let j = Math.max(0, i - lower); j <= Math.min(n - 1, i + upper); j++) {
          const from = size * (i + (j - i + lower) * n);
          full.values.set(diagonals.values.subarray(from, from + size), size * (i + j * n));
        }
      }
      expectSound(full, bandedLu(diagonals, lower), random(n, 2));
    }
  });
});

test("a long tridiagonal system gives the parabola that solves −u″ = 2", () => {
  const n = 100_000;
  const diagonals = denseMatrix(n, 3, new Float64Array(3 * n).fill(-1).fill(2, n, 2 * n));
  const factorization = bandedLu(diagonals, 1);
  const u = new Float64Array(n).fill(2 / (n + 1) ** 2);
  factorization.solve(u);
  expect(factorization.method).toBe("tridiagonal LU");
  expect(samples.largest(u.map((value, i) => value - ((i + 1) * (n - i)) / (n + 1) ** 2))).toBeLessThan(1e-8);
});

test.each(["dense", "complex"] as const)("the solver picks the method from a %s matrix", (kind) => {
  const random = source(kind, 7);
  const general = random(150, 150);
  const cases: [Dense, string][] = [
    [positiveDefinite(random, 150), "dense Cholesky"],
    [sum(general, transpose(general)), "dense LDLᵀ"],
    [sum(general, adjoint(general)), kind === "dense" ? "dense LDLᵀ" : "dense LU"],
    [general, "dense LU"],
  ];
  for (const [matrix, method] of cases) {
    const solver = denseSolver(matrix);
    expect(solver.method).toBe(method);
    expect(backwardError(matrix, random(150, 3), (x) => solver.solve(x))).toBeLessThan(1e-12);
  }
  expect(() => denseSolver(times(random(20, 19), random(19, 20)))).toThrow(SingularMatrixError);
});

test("what has no such factors is refused with the reason", () => {
  expect(() => cholesky(denseMatrix(2, 2, Float64Array.of(1, 2, 2, 1)))).toThrow(NotPositiveDefiniteError);
  for (const factorize of [lu, ldl, (matrix: Dense) => bandedLu(matrix, 1), (matrix: Dense) => bandedLu(matrix, 0)]) {
    expect(() => factorize(denseMatrix(3, 3))).toThrow(SingularMatrixError);
  }
  expect(() => lu(denseMatrix(2, 3))).toThrow("must be square, not 2 × 3");
  expect(() => bandedLu(denseMatrix(5, 3), 3)).toThrow("cannot have 3 beneath");
});
