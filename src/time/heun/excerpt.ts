import { type Algebra, explicit } from "../../linalg/algebra.js";
import { denseMatrix, type Matrix } from "../../linalg/matrix.js";
import { diagonal, withValues } from "../../linalg/sparse/matrix.js";

/** Some rows and columns of a matrix, both ascending. Without `columns`, all of them but without stored zeros. */
export function excerpt(algebra: Algebra, whole: Matrix, rows: Int32Array, columns?: Int32Array): Matrix {
  const width = columns?.length ?? whole.columns;
  if (rows.length === whole.rows && width === whole.columns) return whole;
  const matrix = explicit(algebra, whole);
  const numbers = new Int32Array(matrix.columns).fill(-1);
  for (let j = 0; j < width; j++) numbers[columns ? columns[j] : j] = j;
  if (matrix.kind === "dense") {
    const part = denseMatrix(rows.length, width);
    for (const [j, number] of numbers.entries()) {
      if (number < 0) continue;
      for (let i = 0; i < rows.length; i++)
        part.values[i + number * rows.length] = matrix.values[rows[i] + j * matrix.rows];
    }
    return part;
  }
  const rowStart = new Int32Array(rows.length + 1);
  const [columnIndex, values] = [new Int32Array(matrix.values.length), new Float64Array(matrix.values.length)];
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    for (let k = matrix.rowStart[rows[i]]; k < matrix.rowStart[rows[i] + 1]; k++) {
      columnIndex[count] = numbers[matrix.columnIndex[k]];
      values[count] = matrix.values[k];
      if (columnIndex[count] >= 0 && (columns || values[count] !== 0)) count++;
    }
    rowStart[i + 1] = count;
  }
  const pattern = { rows: rows.length, columns: width, rowStart, columnIndex: columnIndex.slice(0, count) };
  return withValues(pattern, values.slice(0, count));
}

/** Marks the columns that hold an entry other than zero. */
export function usedColumns(algebra: Algebra, whole: Matrix): Uint8Array {
  const matrix = explicit(algebra, whole);
  const used = new Uint8Array(matrix.columns);
  for (let k = 0; k < matrix.values.length; k++)
    if (matrix.values[k] !== 0) used[matrix.kind === "dense" ? Math.floor(k / matrix.rows) : matrix.columnIndex[k]] = 1;
  return used;
}

/** The diagonal of a sparse matrix that has nothing else, and no zero on it. */
export function soleDiagonal(matrix: Matrix): Float64Array | undefined {
  if (matrix.kind !== "sparse") return undefined;
  const pivots = diagonal(matrix);
  let count = 0;
  for (let k = 0; k < matrix.values.length; k++) if (matrix.values[k] !== 0) count++;
  return count === pivots.length && !pivots.includes(0) ? pivots : undefined;
}

/** target[k] = source[places[k]]. */
export function gather(target: Float64Array, source: Float64Array, places: Int32Array): Float64Array {
  for (let k = 0; k < places.length; k++) target[k] = source[places[k]];
  return target;
}

/** target[places[k]] = source[k]. */
export function scatter(target: Float64Array, source: Float64Array, places: Int32Array): void {
  for (let k = 0; k < places.length; k++) target[places[k]] = source[k];
}
