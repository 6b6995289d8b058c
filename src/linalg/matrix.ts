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

/** A symmetric Toeplitz matrix, with `edge` added to its first column and, upside down, to its last. */
export interface ToeplitzMatrix {
  readonly kind: "toeplitz";
  readonly rows: number;
  readonly firstColumn: Float64Array;
  readonly edge: Float64Array;
}

/** outer · inner⁻¹ · outerᵀ, which is left when the inner unknowns of a mixed method are eliminated. */
export interface CondensedMatrix {
  readonly kind: "condensed";
  readonly rows: number;
  readonly outer: SparseMatrix;
  readonly outerTranspose: SparseMatrix;
  readonly inner: SparseMatrix;
}

export type FactorMatrix = DenseMatrix | SparseMatrix | ToeplitzMatrix | CondensedMatrix;

/** A square matrix that acts along one axis of a grid: its Kronecker product with the identity along the others. */
export interface AxisFactor<Kind extends FactorMatrix = FactorMatrix> {
  readonly axis: number;
  /** Only a grid with a single axis takes a condensed one. */
  readonly matrix: Kind;
}

/** left · diagonal · right, from the field `column` to the field `row`. A factor that is absent is the identity. */
export interface KroneckerTerm {
  readonly row: number;
  readonly column: number;
  readonly left?: AxisFactor;
  readonly right?: AxisFactor;
}

/** Some rows and columns of a sum of terms that act on fields over a grid, whose nodes are numbered with x fastest. */
export interface KroneckerMatrix {
  readonly kind: "kronecker";
  readonly rows: number;
  readonly columns: number;
  /** The quadrature weights along each axis. A constant coefficient has a multiple of their product as its diagonal. */
  readonly weights: readonly Float64Array[];
  readonly fieldCount: number;
  readonly terms: readonly KroneckerTerm[];
  /** The diagonal of each term, one after another. */
  readonly values: Float64Array;
  /** What each row and each column stands for, as field × number of nodes + node. */
  readonly rowPlaces: Int32Array;
  readonly columnPlaces: Int32Array;
}

/** A matrix whose entries are written out. */
export type ExplicitMatrix = DenseMatrix | SparseMatrix;

/** Matrices are plain data; an `Algebra` computes with them. */
export type Matrix = ExplicitMatrix | KroneckerMatrix;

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

/** Whether any term reaches the field of a row. */
export function hasTermsInRow({ rowPlaces, weights, terms }: KroneckerMatrix, row: number): boolean {
  const field = Math.floor(rowPlaces[row] / weights.reduce((nodes, { length }) => nodes * length, 1));
  return terms.some((term) => term.row === field);
}
