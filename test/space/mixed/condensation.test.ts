import fc from "fast-check";
import { expect, test } from "vitest";
import { denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { toSparse } from "../../../src/linalg/sparse/build.js";
import { condensingAlgebra } from "../../../src/space/mixed/condensation.js";
import { chainProduct, times } from "../../../src/space/mixed/products.js";
import { distance } from "./runs.js";

const SIZE = 7;
const CELLS = { indices: Int32Array.of(1, 2, 4, 6), width: 2 };
const CELL_OF = [-1, 0, 0, -1, 1, -1, 1];
const numbers = (length: number): fc.Arbitrary<number[]> =>
  fc.array(fc.integer({ min: -9, max: 9 }), { minLength: length, maxLength: length });

/** Diagonally dominant, with pivots of either sign. */
function matrixOf(entries: number[], couplesCells: boolean): SparseMatrix {
  const values = Float64Array.from(entries, (entry, k) => {
    const [i, j] = [k % SIZE, Math.floor(k / SIZE)];
    if (i === j) return entry < 0 ? -70 : 70;
    return couplesCells || CELL_OF[i] < 0 || CELL_OF[j] < 0 || CELL_OF[i] === CELL_OF[j] ? entry + 0.5 : 0;
  });
  return toSparse(denseMatrix(SIZE, SIZE, values));
}

const matrices = fc.tuple(numbers(SIZE * SIZE), fc.boolean()).map((parts) => matrixOf(...parts));
const vectors = numbers(SIZE).map((entries) => Float64Array.from(entries));

test("a condensed solve undoes the matrix, also with new values, and where cells are coupled after all", () => {
  fc.assert(
    fc.property(matrices, matrices, vectors, vectors, (first, second, x, y) => {
      const solver = condensingAlgebra(SIZE, CELLS).factorize(first);
      for (const matrix of [first, second]) {
        if (matrix === second) solver.refactorize(matrix);
        const solutions = Float64Array.of(...times(matrix, x), ...times(matrix, y));
        solver.solve(solutions);
        expect(distance(solutions, Float64Array.of(...x, ...y))).toBeLessThan(1e-12);
      }
      solver.dispose();
    }),
  );
});

test("a chain of matrices acts as they do in turn", () => {
  fc.assert(
    fc.property(matrices, matrices, matrices, vectors, (a, b, c, x) => {
      expect(distance(times(chainProduct(a, b, c), x), times(a, times(b, times(c, x))))).toBe(0);
    }),
  );
});
