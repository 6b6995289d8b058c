import fc from "fast-check";
import { expect, test } from "vitest";
import { denseMatrix, type SparseMatrix } from "../../../src/linalg/matrix.js";
import { nativeAlgebra } from "../../../src/linalg/native-algebra.js";
import { fromTriplets } from "../../../src/linalg/sparse/matrix.js";
import { SparseSolver } from "../../../src/linalg/sparse/solver.js";
import { SingularMatrixError } from "../../../src/support/errors.js";

const SIDE = 26;
const NODES = SIDE * SIDE;

/** A five-point stencil with the given entries, and perhaps a last row and column that reach every node. */
function onGrid(entry: (row: number, column: number) => number, isBordered = false): SparseMatrix {
  const triplets: number[][] = [];
  for (let row = 0; row < NODES; row++) {
    const beside = [row - 1, row, row + 1].filter((other) => Math.floor(other / SIDE) === Math.floor(row / SIDE));
    for (const column of [...beside, row - SIDE, row + SIDE])
      if (column >= 0 && column < NODES) triplets.push([row, column, entry(row, column)]);
    if (isBordered) triplets.push([row, NODES, 1], [NODES, row, 2]);
  }
  const [rows, columns, values] = [0, 1, 2].map((k) => triplets.map((triplet) => triplet[k]));
  return fromTriplets(NODES + Number(isBordered), NODES + Number(isBordered), rows, columns, values);
}

/** Checks a solution, and returns the method that found it. */
function methodThatSolves(matrix: SparseMatrix): string {
  const positions = denseMatrix(2, matrix.rows);
  for (let k = 0; k < NODES; k++) positions.values.set([k % SIDE, Math.floor(k / SIDE)], 2 * k);
  const solver = new SparseSolver(matrix, { positions, isCorrected: true });
  const [exact, x] = [new Float64Array(matrix.rows).map((_, k) => Math.sin(k)), new Float64Array(matrix.rows)];
  nativeAlgebra.multiply(matrix, exact, x);
  solver.solve(x);
  expect(Math.max(...x.map((value, k) => Math.abs(value - exact[k])))).toBeLessThan(1e-9);
  return solver.method;
}

test("fronts solve a convection, with a multiplier or without", () => {
  fc.assert(
    fc.property(fc.double({ min: 0.1, max: 20, noNaN: true }), fc.boolean(), (wind, isBordered) => {
      const entry = (row: number, column: number): number => (row === column ? 4 : wind * Math.sign(column - row) - 1);
      expect(methodThatSolves(onGrid(entry, isBordered))).toBe("multifrontal LU");
    }),
    { numRuns: 10 },
  );
});

test.each([0, 1e-14])("fronts give way where a diagonal of %d needs pivots from outside them", (diagonal) => {
  const entry = (row: number, column: number): number =>
    row === column ? diagonal : column === (row ^ 1) ? 5 + (row % 2) : 1;
  expect(methodThatSolves(onGrid(entry))).toBe("sparse LU");
});

test("fronts do not hide a singular matrix", () => {
  const matrix = onGrid((row, column) => (row === column ? 0 : column > row ? -1.01 : -1));
  for (let row = 0; row < NODES; row++) {
    const [start, end] = matrix.rowStart.subarray(row);
    const sum = matrix.values.subarray(start, end).reduce((a, b) => a + b);
    matrix.values[matrix.columnIndex.indexOf(row, start)] = -sum;
  }
  expect(() => methodThatSolves(matrix)).toThrow(SingularMatrixError);
});
