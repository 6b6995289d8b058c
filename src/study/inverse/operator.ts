import type { Solver, SolverOptions } from "../../linalg/algebra.js";
import { adjoint } from "../../linalg/dense/matrix.js";
import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { isSymmetric, sparseTranspose } from "../../linalg/sparse/matrix.js";
import { kroneckerTranspose } from "../../linalg/tensor/kronecker.js";
import { dot } from "../../linalg/vector.js";

/** Gives a new array, and leaves its argument alone. */
export type LinearMap = (x: Float64Array) => Float64Array;

/** K, which takes initial values to final ones, as the iterations see it. */
export interface Operator {
  readonly product: InnerProduct;
  readonly apply: LinearMap;
  /** K*, with ⟨K u, v⟩ = ⟨u, K* v⟩ in `product`. */
  readonly adjoint: LinearMap;
  /** Where K is a function of a self-adjoint map that costs one solve: that map, and the function. */
  readonly spectral?: { readonly step: LinearMap; gain(eigenvalue: number): number };
}

export function times(matrix: Matrix, x: Float64Array): Float64Array {
  const image = new Float64Array(matrix.rows);
  nativeAlgebra.multiply(matrix, x, image);
  return image;
}

export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] - b[i];
  return result;
}

const transposes = new WeakMap<Matrix, Matrix>();

/** A sparse matrix that is symmetric is returned itself. */
export function transposed(matrix: Matrix): Matrix {
  let result = transposes.get(matrix);
  if (result) return result;
  if (matrix.kind === "sparse") result = isSymmetric(matrix) ? matrix : sparseTranspose(matrix);
  else result = matrix.kind === "dense" ? adjoint(matrix) : kroneckerTranspose(matrix);
  transposes.set(matrix, result);
  return result;
}

/** The rows and columns with these ascending numbers. */
export function submatrix(matrix: SparseMatrix, rows: Int32Array, columns: Int32Array): SparseMatrix {
  if (rows.length === matrix.rows && columns.length === matrix.columns) return matrix;
  const places = new Int32Array(matrix.columns).fill(-1);
  for (const [place, column] of columns.entries()) places[column] = place;
  const rowStart = new Int32Array(rows.length + 1);
  const [columnIndex, values] = [new Int32Array(matrix.values.length), new Float64Array(matrix.values.length)];
  let filled = 0;
  for (const [place, row] of rows.entries()) {
    for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1]; k++) {
      if (places[matrix.columnIndex[k]] < 0) continue;
      columnIndex[filled] = places[matrix.columnIndex[k]];
      values[filled++] = matrix.values[k];
    }
    rowStart[place + 1] = filled;
  }
  const entries = { columnIndex: columnIndex.slice(0, filled), values: values.slice(0, filled) };
  return { kind: "sparse", rows: rows.length, columns: columns.length, rowStart, ...entries };
}

/** Solves with a matrix or its transpose, and factorises each only once it is needed. */
export class TwoWaySolver {
  private readonly solvers = new Map<Matrix, Solver>();

  constructor(
    private readonly matrix: Matrix,
    private readonly options: SolverOptions = {},
  ) {}

  solve(vector: Float64Array, isTransposed = false): Float64Array {
    const matrix = isTransposed ? transposed(this.matrix) : this.matrix;
    const solver = this.solvers.get(matrix) ?? nativeAlgebra.factorize(matrix, this.options);
    this.solvers.set(matrix, solver);
    solver.solve(vector);
    return vector;
  }

  dispose(): void {
    for (const solver of this.solvers.values()) solver.dispose();
    this.solvers.clear();
  }
}

/** ⟨u, v⟩ = uᵀ · gram · v. */
export class InnerProduct {
  constructor(readonly gram: SparseMatrix) {}

  weigh(x: Float64Array): Float64Array {
    return times(this.gram, x);
  }

  dot(a: Float64Array, b: Float64Array): number {
    return dot(a, this.weigh(b));
  }

  norm(x: Float64Array): number {
    return Math.sqrt(Math.max(0, this.dot(x, x)));
  }
}
