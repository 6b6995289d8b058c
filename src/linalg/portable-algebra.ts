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
  for (let vector = 0; vector < count; vector++) {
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
