import type { SparseMatrix } from "../linalg/matrix.js";

/** The rows of the identity matrix with the given numbers. */
export function selection(chosen: Int32Array, columns: number): SparseMatrix {
  const rows = chosen.length;
  const values = new Float64Array(rows).fill(1);
  return { kind: "sparse", rows, columns, rowStart: countUp(rows + 1), columnIndex: chosen, values };
}

export function countUp(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let k = 0; k < length; k++) numbers[k] = k;
  return numbers;
}

/** One component of the chosen records, which have `stride` numbers each. */
export function pick(records: Float64Array, chosen: Int32Array, stride = 1, component = 0): Float64Array {
  const values = new Float64Array(chosen.length);
  for (let k = 0; k < chosen.length; k++) values[k] = records[chosen[k] * stride + component];
  return values;
}
