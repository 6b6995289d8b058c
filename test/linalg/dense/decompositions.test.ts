import { expect, test } from "vitest";
import { NotPositiveDefiniteError } from "../../../src/linalg/addon.js";
import { eigen, eigenvalues, symmetricEigen, symmetricEigenvalues } from "../../../src/linalg/dense/eigen.js";
import { bandedLu, cholesky, ldl, lu } from "../../../src/linalg/dense/factorizations.js";
import { adjoint, complexMatrix, type Dense, matrixLike } from "../../../src/linalg/dense/matrix.js";
import { leastSquares, qr, singularValues, svd, triangularFactor } from "../../../src/linalg/dense/orthogonal.js";
import { denseMatrix } from "../../../src/linalg/matrix.js";
import { SingularMatrixError } from "../../../src/support/errors.js";
import {
  diagonal,
  distance,
  forMatrices,
  identity,
  largest,
  masked,
  positiveDefinite,
  source,
  sum,
  times,
} from "./samples.js";

function expectOrthonormal(vectors: Dense, metric: Dense = identity(vectors, vectors.rows)): void {
  expect(distance(times(adjoint(vectors), times(metric, vectors)), identity(vectors, vectors.columns))).toBeLessThan(
    1e-13,
  );
}

function expectSame(found: Float64Array, expected: Float64Array): void {
  expect(found.length).toBe(expected.length);
  expect(largest(found.map((value, k) => value - expected[k]))).toBeLessThan(1e-12 * (1 + largest(expected)));
}

test("QR gives orthonormal columns and a triangle", () => {
  forMatrices((random, m, n) => {
    const a = random(m, n);
    const { q, r } = qr(a);
    expectOrthonormal(q);
    expect(
      distance(
        times(
          q,
          masked(r, (i, j) => i <= j),
        ),
        a,
      ),
    ).toBeLessThan(1e-14);
    expect(distance(times(q, triangularFactor(a)), a)).toBeLessThan(1e-14);
  });
});

test("the SVD restores the matrix", () => {
  forMatrices((random, m, n) => {
    const a = random(m, n);
    const { left, values, right } = svd(a);
    expectOrthonormal(left);
    expectOrthonormal(right);
    expect(distance(times(times(left, diagonal(a, values)), adjoint(right)), a)).toBeLessThan(1e-13);
    expectSame(singularValues(a), values.map(Math.abs).sort().reverse());
  });
});

test("least squares finds the rank and the shortest minimiser", () => {
  forMatrices((random, m, n, k) => {
    const rank = Math.min(m, n, k);
    const rowSpace = qr(random(n, rank)).q;
    const a = times(qr(random(m, rank)).q, adjoint(rowSpace));
    const b = random(m, k % 3);
    const found = leastSquares(a, b, { tolerance: 1e-10 });
    expect(found.rank).toBe(rank);
    // With all its singular values 1 or 0, the pseudo-inverse of a matrix is its adjoint.
    expect(distance(found.solution, times(adjoint(a), b))).toBeLessThan(1e-13);
  });
  const line = leastSquares(
    denseMatrix(3, 2, Float64Array.of(1, 1, 1, 0, 1, 2)),
    denseMatrix(3, 1, Float64Array.of(6, 0, 0)),
  );
  expectSame(line.solution.values, Float64Array.of(5, -3));
});

test("symmetric eigenproblems, plain and generalised", () => {
  forMatrices((random, n) => {
    const half = random(n, n);
    const a = sum(half, adjoint(half));
    for (const b of [undefined, positiveDefinite(random, n)]) {
      const { values, vectors } = symmetricEigen(a, b);
      expectOrthonormal(vectors, b);
      expect(distance(times(a, vectors), times(b ? times(b, vectors) : vectors, diagonal(a, values)))).toBeLessThan(
        1e-12,
      );
      expectSame(symmetricEigenvalues(a, b), values.toSorted());
    }
  });
});

test("unsymmetric eigenproblems, plain and generalised", () => {
  forMatrices((random, n) => {
    const a = random(n, n);
    for (const b of [undefined, random(n, n)]) {
      const { values, vectors } = eigen(a, b);
      const spectrum = complexMatrix(n, n);
      for (let i = 0; i < n; i++) spectrum.values.set(values.subarray(2 * i, 2 * i + 2), 2 * i * (n + 1));
      const residual = distance(times(a, vectors), times(b ? times(b, vectors) : vectors, spectrum));
      expect(residual).toBeLessThan(1e-13 * (1 + largest(values)));
      expect(
        distance(
          masked(times(adjoint(vectors), vectors), (i, j) => i === j),
          identity(a, n),
        ),
      ).toBeLessThan(1e-14);
      expectSame(eigenvalues(a, b).sort(), values.toSorted());
    }
  });
});

test("a singular second matrix gives infinite eigenvalues, or an error", () => {
  const real = denseMatrix(0, 0);
  const singular = diagonal(real, [1, 0]);
  expect(eigenvalues(diagonal(real, [2, 3]), singular).sort()).toEqual(
    Float64Array.of(0, 0, 2, Number.POSITIVE_INFINITY),
  );
  expect(() => eigen(singular, singular)).toThrow(SingularMatrixError);
  expect(() => symmetricEigen(singular, singular)).toThrow(NotPositiveDefiniteError);
  expect(() => eigen(singular, denseMatrix(3, 3))).toThrow("must be 2 × 2, not 3 × 3");
});

test.each([Number.NaN, Number.POSITIVE_INFINITY])("%d is refused with its place", (bad) => {
  for (const kind of ["dense", "complex"] as const) {
    const good = source(kind, 1)(3, 3);
    const spoilt = matrixLike(good, 3, 3, good.values.with(good.values.length - 1, bad));
    const routines: ((matrix: Dense) => unknown)[] = [
      ...[lu, ldl, cholesky, qr, triangularFactor, svd, singularValues, eigen, symmetricEigen],
      (matrix) => bandedLu(matrix, 1),
      (matrix) => bandedLu(matrix, 2),
      (matrix) => leastSquares(matrix, good),
      (matrix) => leastSquares(good, matrix),
      (matrix) => eigen(good, matrix),
      (matrix) => symmetricEigen(good, matrix),
    ];
    for (const routine of routines) expect(() => routine(spoilt)).toThrow(/entry \(2, 2\) .* not a finite number/);
  }
});
