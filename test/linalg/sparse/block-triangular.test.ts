import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Solver } from "../../../src/linalg/algebra.js";
import type { SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { fromTriplets } from "../../../src/linalg/sparse/matrix.js";
import { SingularMatrixError } from "../../../src/support/errors.js";

const LENGTH = 120;

/** Blocks of a multiple of a chain's Laplacian plus a multiple of the identity. A null is a gap in the pattern. */
type Cell = readonly [diffusion: number, reaction: number] | null;

function system(cells: readonly (readonly Cell[])[], interleaved = false): SparseMatrix {
  const at = (block: number, i: number): number => (interleaved ? i * cells.length + block : block * LENGTH + i);
  const triplets: number[][] = [];
  for (const [row, line] of cells.entries()) {
    for (const [column, cell] of line.entries()) {
      for (let i = 0; cell && i < LENGTH; i++) {
        triplets.push([at(row, i), at(column, i), cell[1]]);
        for (const j of [i - 1, i + 1].filter((j) => cell[0] !== 0 && j >= 0 && j < LENGTH))
          triplets.push([at(row, i), at(column, i), cell[0]], [at(row, i), at(column, j), -cell[0]]);
      }
    }
  }
  const [rows, columns, values] = [0, 1, 2].map((part) => triplets.map((triplet) => triplet[part]));
  return fromTriplets(cells.length * LENGTH, cells.length * LENGTH, rows, columns, values);
}

function expectSolves(solver: Solver, matrix: SparseMatrix): void {
  const exact = Float64Array.from({ length: 3 * matrix.rows }, (_, k) => Math.sin(k * k));
  const vectors = new Float64Array(exact.length);
  nativeAlgebra.multiply(matrix, exact, vectors);
  solver.solve(vectors);
  expect(Math.max(...vectors.map((value, k) => Math.abs(value - exact[k])))).toBeLessThan(1e-8);
}

const pair = (first: Cell, second: Cell): SparseMatrix =>
  system([
    [first, [0, 1]],
    [null, second],
  ]);

describe("a block-triangular matrix", () => {
  test("is solved whatever its couplings and the order of its unknowns", () => {
    const coupling = fc.constantFrom<Cell>(null, null, [0, 0.3], [0.1, -0.2]);
    const own = fc.constantFrom<Cell>([1, 3], [-2, -6], [2, 5], [0, 4]);
    const four = <T>(item: fc.Arbitrary<T>): fc.Arbitrary<T[]> => fc.array(item, { minLength: 4, maxLength: 4 });
    fc.assert(
      fc.property(four(four(coupling)), four(own), fc.boolean(), (couplings, owns, interleaved) => {
        const matrix = system(
          couplings.map((line, i) => line.with(i, owns[i])),
          interleaved,
        );
        expectSolves(nativeAlgebra.factorize(matrix), matrix);
      }),
    );
  });

  test("shares a factor exactly while its blocks are multiples of each other", () => {
    const solver = nativeAlgebra.factorize(pair([1, 1], [1, 1]));
    for (const [second, method] of [
      [[0.3, 0.3], "sparse Cholesky on 2 blocks, 1 distinct"],
      [[1, 1 + 1e-12], "sparse Cholesky on 2 blocks"],
      [[7, 7], "sparse Cholesky on 2 blocks, 1 distinct"],
    ] as const) {
      const matrix = pair([1, 1], second);
      solver.refactorize(matrix);
      expect(solver.method).toBe(method);
      expectSolves(solver, matrix);
    }
  });

  test("takes conjugate gradients block by block", () => {
    const matrix = pair([1, 1], [2, 1]);
    expectSolves(nativeAlgebra.factorize(matrix, { method: "iterative", tolerance: 1e-13 }), matrix);
  });

  test("is singular if a block is", () => {
    expect(() => nativeAlgebra.factorize(pair([1, 0], [1, 1]))).toThrow(SingularMatrixError);
  });

  test("refuses vectors of another length", () => {
    expect(() => nativeAlgebra.factorize(pair([1, 1], [1, 1])).solve(new Float64Array(7))).toThrow(/240 numbers/);
  });

  test("stays whole if it has no coupling and no equal patterns", () => {
    const matrix = system([
      [[1, 1], null],
      [null, [0, 1]],
    ]);
    expect(nativeAlgebra.factorize(matrix).method).toBe("sparse Cholesky");
  });
});
