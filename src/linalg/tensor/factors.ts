// What each kind of factor of a Kronecker matrix does.
import { adjoint } from "../dense/matrix.js";
import {
  type CondensedMatrix,
  type DenseMatrix,
  denseMatrix,
  type FactorMatrix,
  type SparseMatrix,
  type ToeplitzMatrix,
} from "../matrix.js";
import { fromTriplets, sparseTranspose, toDense, withValues } from "../sparse/matrix.js";
import { SparseSolver } from "../sparse/solver.js";
import { alongAxis } from "./axes.js";
import { toeplitzProduct } from "./toeplitz.js";

/** Up to this length, many lines are multiplied faster by the written-out Toeplitz matrix than by transforms. */
const SHORT_LINE = 768;
/** The inverse of a mass matrix falls off exponentially. Entries this far below a column's largest are dropped. */
const NEGLIGIBLE = 1e-19;

function cached<Key extends object, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    const value = known.get(key) ?? make(key);
    known.set(key, value);
    return value;
  };
}

const productOf = cached(toeplitzProduct);
const innerSolver = cached(({ inner }: CondensedMatrix) => ({
  solver: new SparseSolver(inner, { method: "direct" }),
  work: new Float64Array(inner.rows),
}));

const writtenToeplitz = cached(({ rows, firstColumn, edge }: ToeplitzMatrix): DenseMatrix => {
  const matrix = denseMatrix(rows, rows);
  const { values } = matrix;
  for (let j = 0; j < rows; j++) for (let i = 0; i < rows; i++) values[i + j * rows] = firstColumn[Math.abs(i - j)];
  for (let i = 0; i < rows; i++) {
    values[i] += edge[i];
    values[rows * rows - 1 - i] += edge[i];
  }
  return matrix;
});

const writtenCondensed = cached((matrix: CondensedMatrix): SparseMatrix => {
  const { rows } = matrix;
  const [rowOf, columnOf, entries]: number[][] = [[], [], []];
  const [unit, image] = [new Float64Array(rows), new Float64Array(rows)];
  for (let j = 0; j < rows; j++) {
    unit.fill(0)[j] = 1;
    applyFactor(matrix, 1, unit, image, 0);
    // One triangle is mirrored, so that rounding leaves the matrix symmetric.
    for (let i = j; i < rows; i++) {
      if (!(Math.abs(image[i]) > NEGLIGIBLE * image[j])) continue;
      rowOf.push(i, j);
      columnOf.push(j, i);
      const entry = i === j ? image[i] / 2 : image[i];
      entries.push(entry, entry);
    }
  }
  return fromTriplets(rows, rows, rowOf, columnOf, entries);
});

function addSparseProduct(matrix: SparseMatrix, stride: number, x: Float64Array, into: Float64Array): void {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  for (let from = 0, to = 0; from < x.length; from += columns * stride) {
    for (let row = 0; row < rows; row++, to += stride) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        for (let i = 0, at = from + columnIndex[k] * stride; i < stride; i++) into[to + i] += values[k] * x[at + i];
      }
    }
  }
}

/** into ← matrix · x + keep · into, along every line of `x` whose entries lie `stride` apart. */
export function applyFactor(
  matrix: FactorMatrix,
  stride: number,
  x: Float64Array,
  into: Float64Array,
  keep: 0 | 1,
): Float64Array {
  const hasShortLines = matrix.kind === "toeplitz" && matrix.rows <= SHORT_LINE && x.length > matrix.rows;
  if (matrix.kind === "dense" || hasShortLines) return alongAxis(denseFactor(matrix), stride, x, { into, keep });
  if (keep === 0) into.fill(0);
  if (matrix.kind === "sparse") addSparseProduct(matrix, stride, x, into);
  else if (matrix.kind === "toeplitz") productOf(matrix)(stride, x, into);
  else {
    const { solver, work } = innerSolver(matrix);
    addSparseProduct(matrix.outerTranspose, 1, x, work.fill(0));
    solver.solve(work);
    addSparseProduct(matrix.outer, 1, work, into);
  }
  return into;
}

export function denseFactor(matrix: FactorMatrix): DenseMatrix {
  if (matrix.kind === "dense") return matrix;
  return matrix.kind === "toeplitz" ? writtenToeplitz(matrix) : toDense(sparseFactor(matrix));
}

/** A full factor keeps its zeros, so that its pattern does not depend on its values. */
export function sparseFactor(matrix: FactorMatrix): SparseMatrix {
  if (matrix.kind === "sparse") return matrix;
  if (matrix.kind === "condensed") return writtenCondensed(matrix);
  const { rows, values } = adjoint(denseFactor(matrix));
  const rowStart = new Int32Array(rows + 1).map((_, row) => row * rows);
  const columnIndex = new Int32Array(rows * rows).map((_, k) => k % rows);
  return withValues({ rows, columns: rows, rowStart, columnIndex }, values);
}

/** The most entries in a row. */
export function rowWidth(matrix?: FactorMatrix): number {
  if (matrix?.kind !== "sparse" && matrix?.kind !== "condensed") return matrix?.rows ?? 1;
  const { rowStart } = sparseFactor(matrix);
  return rowStart.subarray(1).reduce((most, end, row) => Math.max(most, end - rowStart[row]), 0);
}

export function transposedFactor(matrix: FactorMatrix): FactorMatrix {
  if (matrix.kind === "condensed") return matrix;
  return matrix.kind === "sparse" ? sparseTranspose(matrix) : adjoint(denseFactor(matrix));
}
