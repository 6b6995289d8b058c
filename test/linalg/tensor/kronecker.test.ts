import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { adjoint } from "../../../src/linalg/dense/matrix.js";
import { denseMatrix, type KroneckerMatrix, type Matrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { toDense } from "../../../src/linalg/sparse/matrix.js";
import { sizeOf } from "../../../src/linalg/tensor/axes.js";
import { expand } from "../../../src/linalg/tensor/expand.js";
import { gmres } from "../../../src/linalg/tensor/gmres.js";
import { kroneckerMatrix, kroneckerTranspose } from "../../../src/linalg/tensor/kronecker.js";

const numbers = (length: number, seed: number): Float64Array =>
  new Float64Array(length).map((_, i) => Math.sin(seed + (i + 1) ** 2));

/** Two matrices over two fields, with some of their unknowns in reverse order. */
const pairs = fc
  .tuple(
    fc.array(fc.integer({ min: 2, max: 4 }), { minLength: 1, maxLength: 3 }),
    fc.array(fc.tuple(fc.nat(1), fc.nat(1), fc.nat(3), fc.nat(3)), { minLength: 2, maxLength: 6 }),
  )
  .map(([shape, terms]): KroneckerMatrix[] => {
    const size = sizeOf(shape);
    const factors = shape.map((count, axis) => ({
      axis,
      matrix: denseMatrix(count, count, numbers(count ** 2, axis)),
    }));
    const places = Int32Array.from({ length: 2 * size }, (_, i) => 2 * size - 1 - i).filter((place) => place % 5 !== 1);
    const weights = shape.map((count) => new Float64Array(count).fill(1));
    const frame = { weights, fieldCount: 2, rowPlaces: places, columnPlaces: places };
    const summands = terms.map(([row, column, left, right], k) => ({
      row,
      column,
      left: factors[left],
      right: factors[right],
      diagonal: numbers(size, k),
    }));
    const shifts = [0, 1].map((row) => ({ row, column: row, diagonal: new Float64Array(size).fill(50) }));
    return [kroneckerMatrix(frame, [...summands.slice(1), ...shifts]), kroneckerMatrix(frame, summands.slice(0, 2))];
  });

function times(matrix: Matrix, x: Float64Array): Float64Array {
  const y = new Float64Array((x.length / matrix.columns) * matrix.rows).fill(Number.NaN);
  nativeAlgebra.multiply(matrix, x, y);
  return y;
}

function expectClose(found: Float64Array, wanted: Float64Array): void {
  expect(found.length).toBe(wanted.length);
  expect(Math.max(...found.map((value, i) => Math.abs(value - wanted[i])))).toBeLessThan(1e-10);
}

describe("Kronecker matrices", () => {
  test("multiply, add and transpose as their written-out forms do", () => {
    fc.assert(
      fc.property(pairs, ([a, b]) => {
        const x = numbers(2 * a.columns, 7);
        const [p, q] = [a, b].map((matrix) => times(expand(matrix), x));
        for (const second of [b, expand(b)]) {
          const sum = nativeAlgebra.combine([
            { weight: 2, matrix: a },
            { weight: -3, matrix: second },
          ]);
          expectClose(
            times(sum, x),
            p.map((value, i) => 2 * value - 3 * q[i]),
          );
        }
        expectClose(times(kroneckerTranspose(a), x), times(adjoint(toDense(expand(a))), x));
      }),
      { numRuns: 40 },
    );
  });

  test("are solved with, real or complex, whatever their terms and unknowns", () => {
    fc.assert(
      fc.property(pairs, fc.constantFrom("auto" as const, "iterative" as const), ([a, b], method) => {
        const x = numbers(2 * a.columns, 7);
        const image = times(a, x);
        nativeAlgebra.factorize(a, { method }).solve(image);
        expectClose(image, x);

        const [real, imaginary] = [0, 1].map((part) => x.filter((_, i) => i % 2 === part));
        const [ar, ai, br, bi] = [a, b].flatMap((matrix) => [times(matrix, real), times(matrix, imaginary)]);
        const complex = x.map((_, i) => (i & 1 ? ai[i >> 1] + br[i >> 1] : ar[i >> 1] - bi[i >> 1]));
        nativeAlgebra
          .factorizeComplex([{ weight: 1, matrix: a }], [{ weight: 1, matrix: b }], { method })
          .solve(complex);
        expectClose(complex, x);
      }),
      { numRuns: 40 },
    );
  });

  test("GMRES restarts, and gives nothing where there is no solution", () => {
    const size = 600;
    const [solve, b] = [gmres(size, 1e-13), new Float64Array(size).fill(1)];
    const diagonal = b.map((_, i) => (1 + i / 10) ** 2);
    let products = 0;
    const x = solve((v, image) => {
      products++;
      image.set(v.map((value, i) => value * diagonal[i]));
    }, b);
    expect(products).toBeGreaterThan(251);
    expectClose(
      x ?? b,
      diagonal.map((entry) => 1 / entry),
    );
    expect(solve((_, image) => image.fill(0), b)).toBeUndefined();
  });
});
