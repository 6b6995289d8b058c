import { column, type DenseMatrix, denseMatrix, fromColumns, type Matrix, type SparseMatrix } from "../matrix.js";
import { nativeAlgebra } from "../native-algebra.js";
import { largestMagnitude } from "../vector.js";

export interface Eigenpairs {
  readonly values: Float64Array;
  /** A column for each value. */
  readonly vectors: DenseMatrix;
}

export function applied(matrix: Matrix, vectors: DenseMatrix): DenseMatrix {
  const image = denseMatrix(matrix.rows, vectors.columns);
  nativeAlgebra.multiply(matrix, vectors.values, image.values);
  return image;
}

/** The scalar product of each column with its partner. */
export function columnProducts(a: DenseMatrix, b: DenseMatrix): Float64Array {
  return new Float64Array(a.columns).map((_, k) => {
    let sum = 0;
    for (let i = k * a.rows; i < (k + 1) * a.rows; i++) sum += a.values[i] * b.values[i];
    return sum;
  });
}

export function selected({ values, vectors }: Eigenpairs, indices: readonly number[]): Eigenpairs {
  return {
    values: Float64Array.from(indices, (k) => values[k]),
    vectors: fromColumns(
      vectors.rows,
      indices.map((k) => column(vectors, k)),
    ),
  };
}

/** The last of some ascending pairs, in reverse. */
export function largestFirst(pairs: Eigenpairs, count: number): Eigenpairs {
  return selected(pairs, [...pairs.values.keys()].reverse().slice(0, count));
}

/** A function that estimates how far xᵀ A x can move when the entries of A are rounded. */
export function roundingOf({ rows, rowStart, values }: SparseMatrix): (x: Float64Array) => number {
  const rowSums = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) rowSums[row] += Math.abs(values[k]);
  }
  return (x) => {
    let sum = 0;
    for (let row = 0; row < rows; row++) sum += rowSums[row] * x[row] * x[row];
    return 4 * Number.EPSILON * sum;
  };
}

/** Scales each vector so that |xᵀ · mass · x| = 1 and the first of its large entries is positive. */
export function normalized(pairs: Eigenpairs, mass: Matrix): Eigenpairs {
  if (pairs.values.length === 0) return pairs;
  for (const [k, square] of columnProducts(pairs.vectors, applied(mass, pairs.vectors)).entries()) {
    const vector = column(pairs.vectors, k);
    const largest = largestMagnitude(vector);
    const factor =
      Math.sign(vector.find((entry) => Math.abs(entry) > 0.9 * largest) ?? 1) / Math.sqrt(Math.abs(square) || 1);
    for (let i = 0; i < vector.length; i++) vector[i] *= factor;
  }
  return pairs;
}
