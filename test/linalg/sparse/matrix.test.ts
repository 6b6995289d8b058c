import fc from "fast-check";
import { expect, it } from "vitest";
import { denseAlgebra } from "../../../src/linalg/dense/algebra.js";
import { adjoint } from "../../../src/linalg/dense/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { symmetricPart } from "../../../src/linalg/sparse/combine.js";
import { diagonal, fromTriplets, isSymmetric, sparseTranspose, toDense } from "../../../src/linalg/sparse/matrix.js";
import { distance, grid, randomSparse, randomVector, seeds, sum } from "./samples.js";

const sizes = fc.nat(25);

it("sorts triplets and adds those at one place", () => {
  const matrix = fromTriplets(3, 4, [2, 0, 2, 0, 2], [3, 1, 0, 1, 2], [1, 2, 3, 4, 5]);
  expect([...matrix.rowStart]).toEqual([0, 1, 1, 4]);
  expect([...matrix.columnIndex]).toEqual([1, 0, 2, 3]);
  expect([...matrix.values]).toEqual([6, 3, 5, 1]);
  expect([...diagonal(matrix)]).toEqual([0, 0, 5]);
  expect(() => fromTriplets(3, 4, [3], [0], [1])).toThrow(/triplet 0 at \(3, 0\) lies outside/);
});

it("multiplies as BLAS does", () => {
  fc.assert(
    fc.property(
      sizes,
      sizes,
      fc.nat(9),
      fc.constantFrom(0, 1, -0.5),
      fc.nat(600),
      seeds,
      (rows, columns, count, keep, entries, seed) => {
        const matrix = randomSparse(rows, columns, entries, seed);
        const x = randomVector(columns * count, seed);
        const expected = randomVector(rows * count, seed + 1);
        const y = keep === 0 ? expected.map(() => Number.NaN) : expected.slice();
        nativeAlgebra.multiply(matrix, x, y, 3, keep);
        denseAlgebra.multiply(toDense(matrix), x, expected, 3, keep);
        expect(distance(y, expected)).toBeLessThan(1e-13);
      },
    ),
  );
});

it("refuses vectors that do not fit or that overlap", () => {
  const [matrix, x] = [randomSparse(3, 3, 5, 1), new Float64Array(3)];
  expect(() => nativeAlgebra.multiply(matrix, x, new Float64Array(6))).toThrow(/y must be of length 3/);
  expect(() => nativeAlgebra.multiply(matrix, x, x)).toThrow(/overlap/);
});

it("checks indices that were changed after their first use", () => {
  const [matrix, x, y] = [grid(4, 2, "boxes").mass, new Float64Array(16), new Float64Array(16)];
  nativeAlgebra.multiply(matrix, x, y);
  for (const [place, column] of matrix.columnIndex.entries()) {
    matrix.columnIndex[place] = place % 2 ? -1 : 16;
    expect(() => nativeAlgebra.multiply(matrix, x, y)).toThrow(/malformed/);
    matrix.columnIndex[place] = column;
  }
});

it("combines and transposes as dense matrices do", () => {
  fc.assert(
    fc.property(sizes, sizes, seeds, (rows, columns, seed) => {
      const parts = [2, -3, 0.5].map((weight, k) => ({
        weight,
        matrix: randomSparse(rows, columns, 40 * k, seed + k),
      }));
      const dense = parts.map(({ weight, matrix }) => ({ weight, matrix: toDense(matrix) }));
      const expected = denseAlgebra.combine(dense).values;
      expect(
        distance(
          toDense(sum(...parts.map(({ weight, matrix }) => [weight, matrix] as [number, typeof matrix]))).values,
          expected,
        ),
      ).toBe(0);
      expect(distance(nativeAlgebra.combine([parts[0], dense[1], parts[2]]).values, expected)).toBe(0);
      expect(toDense(sparseTranspose(parts[2].matrix))).toEqual(adjoint(dense[2].matrix));
    }),
  );
});

it("keeps the index arrays of a pattern that holds the others", () => {
  const { mass } = grid(5, 2);
  expect(sum([1, fromTriplets(25, 25, [3], [3], [1])], [1, mass]).columnIndex).toBe(mass.columnIndex);
  const skewed = { ...mass, values: randomVector(mass.values.length, 1) };
  expect(symmetricPart(skewed).columnIndex).toBe(mass.columnIndex);
  expect([isSymmetric(skewed), isSymmetric(symmetricPart(skewed), 0)]).toEqual([false, true]);
});
