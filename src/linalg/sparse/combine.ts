import { InputError } from "../../support/errors.js";
import type { SparseMatrix } from "../matrix.js";
import { checkSparse, type Pattern, samePattern, sparseTranspose, withValues } from "./matrix.js";

export type SparseCombination = readonly { readonly weight: number; readonly matrix: SparseMatrix }[];

/** If one pattern holds the other it is returned itself, so that its analysis can be reused. */
function union(first: Pattern, second: Pattern): Pattern {
  if (samePattern(first, second)) return first;
  const { rows, columns } = first;
  const rowStart = new Int32Array(rows + 1);
  const merged = new Int32Array(first.columnIndex.length + second.columnIndex.length);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    let j = second.rowStart[row];
    const end = second.rowStart[row + 1];
    for (let i = first.rowStart[row]; i < first.rowStart[row + 1]; i++) {
      const column = first.columnIndex[i];
      for (; j < end && second.columnIndex[j] <= column; j++) {
        if (second.columnIndex[j] < column) merged[count++] = second.columnIndex[j];
      }
      merged[count++] = column;
    }
    while (j < end) merged[count++] = second.columnIndex[j++];
    rowStart[row + 1] = count;
  }
  const whole = [first, second].find((pattern) => pattern.columnIndex.length === count);
  return whole ?? { rows, columns, rowStart, columnIndex: merged.slice(0, count) };
}

function addTo(sum: SparseMatrix, weight: number, { rows, rowStart, columnIndex, values }: SparseMatrix): void {
  const target = sum.values;
  if (values.length === target.length) {
    for (let k = 0; k < target.length; k++) target[k] += weight * values[k];
    return;
  }
  for (let row = 0; row < rows; row++) {
    let place = sum.rowStart[row];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      while (sum.columnIndex[place] < columnIndex[k]) place++;
      target[place] += weight * values[k];
    }
  }
}

/** Σ weight × matrix, on the union of their patterns and of `atLeast`. */
export function combineSparse(parts: SparseCombination, atLeast: Pattern = parts[0]?.matrix): SparseMatrix {
  if (parts.length === 0) throw new InputError("a combination needs at least one matrix");
  let pattern = atLeast;
  for (const { matrix } of parts) {
    checkSparse(matrix);
    if (matrix.rows !== pattern.rows || matrix.columns !== pattern.columns) {
      throw new InputError(
        `cannot add a ${matrix.rows} × ${matrix.columns} matrix to a ${pattern.rows} × ${pattern.columns} one`,
      );
    }
    pattern = union(pattern, matrix);
  }
  // Reading fresh memory before writing it would fault each page twice.
  const sum = withValues(pattern, new Float64Array(pattern.columnIndex.length).fill(0));
  for (const { weight, matrix } of parts) addTo(sum, weight, matrix);
  return sum;
}

/** (A + Aᵀ) / 2, on the index arrays of A if its pattern is symmetric. */
export function symmetricPart(matrix: SparseMatrix): SparseMatrix {
  return combineSparse([
    { weight: 0.5, matrix },
    { weight: 0.5, matrix: sparseTranspose(matrix) },
  ]);
}
