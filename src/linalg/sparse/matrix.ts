import { InputError } from "../../support/errors.js";
import { type DenseMatrix, denseMatrix, type SparseMatrix } from "../matrix.js";

export type Pattern = Pick<SparseMatrix, "rows" | "columns" | "rowStart" | "columnIndex">;

/** As `SparseMatrix`, with two numbers for each entry: its real part and then its imaginary part. */
export interface ComplexSparseMatrix extends Pattern {
  readonly kind: "complex-sparse";
  readonly values: Float64Array;
}

/** Assembly adds the same terms in different orders, which leaves mirrored entries about this far apart. */
const ROUNDING = 64 * Number.EPSILON;

/** A matrix that shares the index arrays of `pattern`. */
export function withValues({ rows, columns, rowStart, columnIndex }: Pattern, values: Float64Array): SparseMatrix {
  return { kind: "sparse", rows, columns, rowStart, columnIndex, values };
}

/** Index arrays that have passed, each with its partner. The addon never relies on this, since they could change. */
const checked = new WeakMap<Int32Array, { rowStart: Int32Array; columns: number }>();

function checkIndices({ rows, columns, rowStart, columnIndex }: Pattern): void {
  const known = checked.get(columnIndex);
  if (known?.rowStart === rowStart && known.columns === columns) return;
  for (let row = 0; row < rows; row++) {
    const end = rowStart[row + 1];
    let sound = rowStart[0] === 0 && rowStart[row] <= end;
    for (let k = rowStart[row], previous = -1; sound && k < end; previous = columnIndex[k++]) {
      sound = columnIndex[k] > previous && columnIndex[k] < columns;
    }
    if (!sound) {
      throw new InputError(`row ${row} of the sparse matrix is malformed`, {
        hint: `rowStart must rise from 0, and the columns of a row must ascend from at least 0 to less than ${columns}.`,
      });
    }
  }
  checked.set(columnIndex, { rowStart, columns });
}

export function checkSparse(matrix: SparseMatrix | ComplexSparseMatrix): void {
  const { kind, rows, rowStart, columnIndex, values } = matrix ?? {};
  if (!(rowStart instanceof Int32Array && columnIndex instanceof Int32Array && values instanceof Float64Array)) {
    throw new InputError("a sparse matrix needs rowStart and columnIndex as Int32Array, and values as Float64Array");
  }
  const numbers = columnIndex.length * (kind === "complex-sparse" ? 2 : 1);
  if (rowStart.length !== rows + 1 || rowStart[rows] !== columnIndex.length || values.length !== numbers) {
    throw new InputError(
      `the sparse matrix is malformed: with ${rows} rows, rowStart must have ${rows + 1} numbers and end at the ` +
        `${columnIndex.length} of columnIndex, and values must have ${numbers}`,
    );
  }
  checkIndices(matrix);
}

function equal(first: Int32Array, second: Int32Array): boolean {
  if (first === second) return true;
  if (first.length !== second.length) return false;
  for (let k = 0; k < first.length; k++) if (first[k] !== second[k]) return false;
  return true;
}

export function samePattern(first: Pattern, second: Pattern): boolean {
  return (
    first.columns === second.columns &&
    equal(first.rowStart, second.rowStart) &&
    equal(first.columnIndex, second.columnIndex)
  );
}

/** Sorts entries into `rows` rows, and keeps their order within each. */
function bucket(
  rows: number,
  columns: number,
  rowOf: ArrayLike<number>,
  columnOf: ArrayLike<number>,
  given: ArrayLike<number>,
): SparseMatrix {
  const rowStart = new Int32Array(rows + 1);
  for (let k = 0; k < given.length; k++) rowStart[rowOf[k] + 1]++;
  for (let row = 0; row < rows; row++) rowStart[row + 1] += rowStart[row];
  const next = rowStart.slice();
  const columnIndex = new Int32Array(given.length);
  const values = new Float64Array(given.length);
  for (let k = 0; k < given.length; k++) {
    const place = next[rowOf[k]]++;
    columnIndex[place] = columnOf[k];
    values[place] = given[k];
  }
  return { kind: "sparse", rows, columns, rowStart, columnIndex, values };
}

/** Also sorts: the rows of the result ascend even if those of the matrix do not. */
function flip(matrix: SparseMatrix): SparseMatrix {
  const rowOf = new Int32Array(matrix.values.length);
  for (let row = 0; row < matrix.rows; row++) rowOf.fill(row, matrix.rowStart[row], matrix.rowStart[row + 1]);
  return bucket(matrix.columns, matrix.rows, matrix.columnIndex, rowOf, matrix.values);
}

export function sparseTranspose(matrix: SparseMatrix): SparseMatrix {
  checkSparse(matrix);
  return flip(matrix);
}

/** The matrix with `values[k]` at (`rowOf[k]`, `columnOf[k]`), counted from 0. Entries at one place are added. */
export function fromTriplets(
  rows: number,
  columns: number,
  rowOf: ArrayLike<number>,
  columnOf: ArrayLike<number>,
  values: ArrayLike<number>,
): SparseMatrix {
  const below = (value: number, limit: number): boolean => Number.isInteger(value) && value >= 0 && value < limit;
  if (!below(rows, 2 ** 31 - 1) || !below(columns, 2 ** 31 - 1)) {
    throw new InputError(`a matrix cannot have ${rows} rows and ${columns} columns`);
  }
  if (rowOf.length !== values.length || columnOf.length !== values.length) {
    throw new InputError(
      `the triplets have ${rowOf.length} rows, ${columnOf.length} columns and ${values.length} values`,
    );
  }
  for (let k = 0; k < values.length; k++) {
    if (!below(rowOf[k], rows) || !below(columnOf[k], columns)) {
      throw new InputError(
        `triplet ${k} at (${rowOf[k]}, ${columnOf[k]}) lies outside the ${rows} × ${columns} matrix`,
      );
    }
  }
  const sorted = flip(bucket(columns, rows, columnOf, rowOf, values));
  const rowStart = new Int32Array(rows + 1);
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    for (let k = sorted.rowStart[row]; k < sorted.rowStart[row + 1]; k++) {
      if (kept > rowStart[row] && sorted.columnIndex[kept - 1] === sorted.columnIndex[k]) {
        sorted.values[kept - 1] += sorted.values[k];
      } else {
        sorted.columnIndex[kept] = sorted.columnIndex[k];
        sorted.values[kept++] = sorted.values[k];
      }
    }
    rowStart[row + 1] = kept;
  }
  return withValues(
    { rows, columns, rowStart, columnIndex: sorted.columnIndex.slice(0, kept) },
    sorted.values.slice(0, kept),
  );
}

export function diagonal({ rows, columns, rowStart, columnIndex, values }: SparseMatrix): Float64Array {
  const result = new Float64Array(Math.min(rows, columns));
  for (let row = 0; row < result.length; row++) {
    let k = rowStart[row];
    while (k < rowStart[row + 1] && columnIndex[k] < row) k++;
    if (k < rowStart[row + 1] && columnIndex[k] === row) result[row] = values[k];
  }
  return result;
}

export function toDense(matrix: SparseMatrix): DenseMatrix {
  checkSparse(matrix);
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  const dense = denseMatrix(rows, columns);
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) dense.values[row + columnIndex[k] * rows] = values[k];
  }
  return dense;
}

/**
 * Whether the pattern is symmetric, and mirrored entries differ by at most `tolerance` times their own size or the
 * smaller of their two diagonal entries.
 */
export function isSymmetric(matrix: SparseMatrix, tolerance: number = ROUNDING): boolean {
  checkSparse(matrix);
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  if (rows !== columns) return false;
  const pivots = diagonal(matrix);
  // Going down the rows meets the mirror images of each row's entries in their order.
  const next = rowStart.slice();
  for (let row = 0; row < rows; row++) {
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const column = columnIndex[k];
      const mirror = next[column]++;
      if (mirror === rowStart[column + 1] || columnIndex[mirror] !== row) return false;
      if (values[k] === values[mirror]) continue;
      const size = Math.max(Math.abs(values[k]), Math.min(Math.abs(pivots[row]), Math.abs(pivots[column])));
      if (!(Math.abs(values[k] - values[mirror]) <= tolerance * size)) return false;
    }
  }
  return true;
}
