import type { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { nativeAlgebra } from "../../linalg/native-algebra.js";
import { combineSparse, symmetricPart } from "../../linalg/sparse/combine.js";

/** A sparse row while it is summed. */
class RowSum {
  readonly columns: Int32Array;
  readonly values: Float64Array;
  count = 0;
  private readonly isUsed: Uint8Array;

  constructor(width: number) {
    this.columns = new Int32Array(width);
    this.values = new Float64Array(width);
    this.isUsed = new Uint8Array(width);
  }

  add({ rowStart, columnIndex, values: entries }: SparseMatrix, row: number, weight: number): void {
    const { columns, values, isUsed } = this;
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const column = columnIndex[k];
      if (isUsed[column]) values[column] += weight * entries[k];
      else {
        isUsed[column] = 1;
        columns[this.count++] = column;
        values[column] = weight * entries[k];
      }
    }
  }

  clear(): void {
    while (this.count > 0) this.isUsed[this.columns[--this.count]] = 0;
  }
}

/** The product of several matrices, a row at a time, so that no partial product is ever stored. */
export function chainProduct(...factors: SparseMatrix[]): SparseMatrix {
  const [{ rows }] = factors;
  const sums = factors.map(({ columns }) => new RowSum(columns));
  const last = sums[sums.length - 1];
  const rowStart = new Int32Array(rows + 1);
  let [columnIndex, values] = [new Int32Array(rows), new Float64Array(rows)];
  for (let row = 0, filled = 0; row < rows; rowStart[++row] = filled) {
    sums[0].add(factors[0], row, 1);
    for (let j = 1; j < factors.length; j++) {
      const { columns, values: weights, count } = sums[j - 1];
      for (let k = 0; k < count; k++) sums[j].add(factors[j], columns[k], weights[columns[k]]);
      sums[j - 1].clear();
    }
    if (filled + last.count > values.length) {
      const [oldColumns, oldValues, capacity] = [columnIndex, values, 2 * (filled + last.count)];
      [columnIndex, values] = [new Int32Array(capacity), new Float64Array(capacity)];
      columnIndex.set(oldColumns);
      values.set(oldValues);
    }
    const columns = last.columns.subarray(0, last.count).sort();
    for (let k = 0; k < columns.length; k++, filled++) {
      columnIndex[filled] = columns[k];
      values[filled] = last.values[columns[k]];
    }
    last.clear();
  }
  return {
    kind: "sparse",
    rows,
    columns: last.values.length,
    rowStart,
    columnIndex: columnIndex.slice(0, rowStart[rows]),
    values: values.slice(0, rowStart[rows]),
  };
}

/** The entries in some rows and in some ascending columns. */
export function submatrix(matrix: SparseMatrix, rows: Int32Array, columns: Int32Array): SparseMatrix {
  const places = new Int32Array(matrix.columns).fill(-1);
  for (let j = 0; j < columns.length; j++) places[columns[j]] = j;
  const rowStart = new Int32Array(rows.length + 1);
  const [columnIndex, values] = [new Int32Array(matrix.values.length), new Float64Array(matrix.values.length)];
  let filled = 0;
  for (let i = 0; i < rows.length; rowStart[++i] = filled) {
    for (let k = matrix.rowStart[rows[i]], end = matrix.rowStart[rows[i] + 1]; k < end; k++) {
      if (places[matrix.columnIndex[k]] < 0) continue;
      columnIndex[filled] = places[matrix.columnIndex[k]];
      values[filled++] = matrix.values[k];
    }
  }
  return {
    kind: "sparse",
    rows: rows.length,
    columns: columns.length,
    rowStart,
    columnIndex: columnIndex.slice(0, filled),
    values: values.slice(0, filled),
  };
}

export function times(matrix: Matrix, vector: Float64Array): Float64Array {
  const image = new Float64Array(matrix.rows);
  nativeAlgebra.multiply(matrix, vector, image);
  return image;
}

/** How far products leave mirrored entries apart, relative to the largest of their row. */
const PRODUCT_ROUNDING = 1e-12;

/** The symmetric part of a matrix that only rounding keeps from being symmetric. Any other is returned as it is. */
export function evened(matrix: SparseMatrix): SparseMatrix {
  const part = symmetricPart(matrix);
  const { rowStart, values } = combineSparse([{ weight: 1, matrix }], part);
  for (let row = 0; row < matrix.rows; row++) {
    let [gap, size] = [0, 0];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      gap = Math.max(gap, Math.abs(values[k] - part.values[k]));
      size = Math.max(size, Math.abs(values[k]));
    }
    if (gap > PRODUCT_ROUNDING * size) return matrix;
  }
  return part;
}
