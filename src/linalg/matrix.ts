/** Column-major: entry (i, j) is `values[i + j * rows]`. */
export interface DenseMatrix {
  readonly kind: "dense";
  readonly rows: number;
  readonly columns: number;
  readonly values: Float64Array;
}

/**
 * Compressed rows, with the columns of each row ascending and distinct. Matrices of one space share the very same
 * index arrays, which lets sums and factorisations skip all work on the pattern.
 */
export interface SparseMatrix {
  readonly kind: "sparse";
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  readonly columnIndex: Int32Array;
  readonly values: Float64Array;
}

/** Matrices are plain data; an `Algebra` computes with them. */
export type Matrix = DenseMatrix | SparseMatrix;

export function denseMatrix(
  rows: number,
  columns: number,
  values: Float64Array = new Float64Array(rows * columns),
): DenseMatrix {
  return { kind: "dense", rows, columns, values };
}

/** A view of one column, not a copy. */
export function column(matrix: DenseMatrix, index: number): Float64Array {
  return matrix.values.subarray(index * matrix.rows, (index + 1) * matrix.rows);
}

export function fromColumns(rows: number, columns: readonly ArrayLike<number>[]): DenseMatrix {
  const matrix = denseMatrix(rows, columns.length);
  for (const [index, values] of columns.entries()) matrix.values.set(values, index * rows);
  return matrix;
}
