import { InputError } from "../support/errors.js";
import type { Algebra } from "./algebra.js";
import { algebraFrom } from "./dense/algebra-from.js";
import { DenseSolver } from "./dense/solver.js";
import type { DenseMatrix } from "./matrix.js";
import { portableLu } from "./portable-lu.js";

function overlap(x: Float64Array, y: Float64Array): boolean {
  const start = Math.max(x.byteOffset, y.byteOffset);
  return start < Math.min(x.byteOffset + x.byteLength, y.byteOffset + y.byteLength) && x.buffer === y.buffer;
}

/** Adds the products with two vectors, four rows at a time, so that the eight sums stay in registers. */
function addPair({ rows, columns, values }: DenseMatrix, x: Float64Array, y: Float64Array, scale: number): void {
  let i = 0;
  for (; i + 4 <= rows; i += 4) {
    let a0 = 0;
    let a1 = 0;
    let a2 = 0;
    let a3 = 0;
    let b0 = 0;
    let b1 = 0;
    let b2 = 0;
    let b3 = 0;
    for (let j = 0, k = i; j < columns; j++, k += rows) {
      const a = x[j];
      const b = x[j + columns];
      a0 += a * values[k];
      b0 += b * values[k];
      a1 += a * values[k + 1];
      b1 += b * values[k + 1];
      a2 += a * values[k + 2];
      b2 += b * values[k + 2];
      a3 += a * values[k + 3];
      b3 += b * values[k + 3];
    }
    y[i] += scale * a0;
    y[i + 1] += scale * a1;
    y[i + 2] += scale * a2;
    y[i + 3] += scale * a3;
    y[rows + i] += scale * b0;
    y[rows + i + 1] += scale * b1;
    y[rows + i + 2] += scale * b2;
    y[rows + i + 3] += scale * b3;
  }
  for (; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      y[i] += scale * x[j] * values[i + j * rows];
      y[rows + i] += scale * x[j + columns] * values[i + j * rows];
    }
  }
}

function multiply(
  matrix: DenseMatrix,
  x: Float64Array,
  y: Float64Array,
  count: number,
  scale: number,
  keep: number,
): void {
  const { rows, columns, values } = matrix;
  if (overlap(x, y) || overlap(values, y)) throw new InputError("the result must not share memory with an operand");
  if (keep === 0) y.fill(0);
  else if (keep !== 1) for (let k = 0; k < y.length; k++) y[k] *= keep;
  let vector = 0;
  for (; vector + 2 <= count; vector += 2)
    addPair(matrix, x.subarray(vector * columns), y.subarray(vector * rows), scale);
  if (vector < count) {
    const start = vector * rows;
    let j = 0;
    // Four columns at a time load and store y a quarter as often. The sums keep their order.
    for (; j + 4 <= columns; j += 4) {
      const at = j + vector * columns;
      const a = scale * x[at];
      const b = scale * x[at + 1];
      const c = scale * x[at + 2];
      const d = scale * x[at + 3];
      for (let i = start, k = j * rows; i < start + rows; i++, k++)
        y[i] = y[i] + a * values[k] + b * values[k + rows] + c * values[k + 2 * rows] + d * values[k + 3 * rows];
    }
    for (; j < columns; j++) {
      const factor = scale * x[j + vector * columns];
      const column = j * rows;
      for (let i = 0; i < rows; i++) y[start + i] += factor * values[column + i];
    }
  }
}

/** Dense matrices in plain TypeScript, for reduced models where there is no addon. It imports nothing of Node. */
export const portableAlgebra: Algebra = algebraFrom({
  multiply,
  factorize: (matrix) => new DenseSolver(matrix, portableLu),
});
