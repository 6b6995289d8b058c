import { InputError } from "../../support/errors.js";
import type { Matrix, SparseMatrix } from "../matrix.js";
import { expand } from "../tensor/expand.js";
import { fromTriplets } from "./matrix.js";

const MOST_PRODUCT_ENTRIES = 2 ** 26;

/** A dense matrix without its zeros. */
export function toSparse(matrix: Matrix): SparseMatrix {
  if (matrix.kind === "sparse") return matrix;
  if (matrix.kind === "kronecker") return expand(matrix);
  const { rows, columns } = matrix;
  const count = matrix.values.reduce((sum, value) => sum + Number(value !== 0), 0);
  const [rowStart, columnIndex, values] = [new Int32Array(rows + 1), new Int32Array(count), new Float64Array(count)];
  for (let row = 0, filled = 0; row < rows; rowStart[++row] = filled) {
    for (let column = 0; column < columns; column++) {
      if (matrix.values[row + column * rows] === 0) continue;
      columnIndex[filled] = column;
      values[filled++] = matrix.values[row + column * rows];
    }
  }
  return { kind: "sparse", rows, columns, rowStart, columnIndex, values };
}

export function diagonalMatrix(values: Float64Array): SparseMatrix {
  const rowStart = new Int32Array(values.length + 1).map((_, row) => row);
  const columnIndex = rowStart.slice(0, -1);
  return { kind: "sparse", rows: values.length, columns: values.length, rowStart, columnIndex, values };
}

export const identityMatrix = (size: number): SparseMatrix => diagonalMatrix(new Float64Array(size).fill(1));

/** A matrix of the given size that is zero but for one block, whose first entry is at (`top`, `left`). */
export function embed(block: SparseMatrix, rows: number, columns: number, top: number, left: number): SparseMatrix {
  if (block.rows === rows && block.columns === columns) return block;
  const rowStart = new Int32Array(rows + 1).fill(block.values.length, top);
  rowStart.set(block.rowStart, top);
  return { ...block, rows, columns, rowStart, columnIndex: block.columnIndex.map((column) => column + left) };
}

/** a · b, row by row (Gustavson 1978). */
export function sparseProduct(a: SparseMatrix, b: SparseMatrix): SparseMatrix {
  const [rowOf, columnOf, values]: number[][] = [[], [], []];
  const slotOf = new Int32Array(b.columns).fill(-1);
  for (let row = 0; row < a.rows; row++) {
    const first = values.length;
    for (let k = a.rowStart[row]; k < a.rowStart[row + 1]; k++) {
      for (let j = b.rowStart[a.columnIndex[k]]; j < b.rowStart[a.columnIndex[k] + 1]; j++) {
        const column = b.columnIndex[j];
        if (slotOf[column] < first) {
          slotOf[column] = values.push(0) - 1;
          rowOf.push(row);
          columnOf.push(column);
        }
        values[slotOf[column]] += a.values[k] * b.values[j];
      }
    }
    if (values.length > MOST_PRODUCT_ENTRIES) {
      throw new InputError(`this product of matrices has more than ${MOST_PRODUCT_ENTRIES} entries`, {
        hint: "Give the inner product an unknown and an equation of its own.",
      });
    }
  }
  return fromTriplets(a.rows, b.columns, rowOf, columnOf, values);
}
