import { InputError } from "../../support/errors.js";
import type { SparseMatrix } from "../matrix.js";
import type { ComplexSparseMatrix } from "./matrix.js";
import type { Factor } from "./method.js";

type Sparse = SparseMatrix | ComplexSparseMatrix;

/** A relative change of the entries that rounding alone can make. Assembled singular matrices come to 2.4 ε. */
const NOISE = 8 * Number.EPSILON;

export function checkFinite({ kind, rowStart, values }: Sparse): void {
  for (let k = 0; k < values.length; k++) {
    if (Number.isFinite(values[k])) continue;
    const entry = kind === "sparse" ? k : k >> 1;
    throw new InputError(`the matrix holds ${values[k]} in row ${rowStart.findIndex((start) => start > entry) - 1}`, {
      hint: "Look for a coefficient that divides by zero or overflows.",
    });
  }
}

function moduli(values: Float64Array, width: number): Float64Array {
  const result = new Float64Array(values.length / width);
  for (let k = 0; k < result.length; k++) {
    result[k] = width === 1 ? Math.abs(values[k]) : Math.hypot(values[2 * k], values[2 * k + 1]);
  }
  return result;
}

/** Overwrites z with |A| |z|, each entry keeping the sign or phase that it had, and returns ‖z‖₁ from before. */
function amplify(
  { rows, rowStart, columnIndex }: Sparse,
  entries: Float64Array,
  z: Float64Array,
  width: number,
): number {
  const sizes = moduli(z, width);
  let norm = 0;
  for (let row = 0; row < rows; row++) {
    let sum = 0;
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++)
      sum += Math.abs(entries[k]) * sizes[columnIndex[k]];
    for (let k = row * width; k < (row + 1) * width; k++) z[k] = sizes[row] > 0 ? sum * (z[k] / sizes[row]) : sum;
    norm += sizes[row];
  }
  return norm;
}

/**
 * Estimates by two steps of inverse iteration how much A⁻¹ |A| can grow a vector: a condition number in the sense of
 * Skeel (1979), which no scaling of the rows changes. The size of a pivot cannot tell: in a singular matrix the noise
 * in the last one grows with the mesh, and in a regular one with a high contrast it can be smaller than that.
 */
export function conditionEstimate(matrix: Sparse, factor: Factor): number {
  const width = matrix.kind === "sparse" ? 1 : 2;
  const entries = width === 1 ? matrix.values : moduli(matrix.values, width);
  // Positive, like the commonest null vector, but without a symmetry that could hide another.
  const z = new Float64Array(matrix.rows * width);
  for (let k = 0; k < z.length; k++)
    z[k] = 1 + (Math.imul(k * 40503 + 1, Math.imul(k, 2654435761 | 0) >>> 7) >>> 0) / 2 ** 32;
  amplify(matrix, entries, z, width);
  factor.solve(z);
  const before = amplify(matrix, entries, z, width);
  factor.solve(z);
  const sizes = moduli(z, width);
  let after = 0;
  for (let k = 0; k < sizes.length; k++) after += sizes[k];
  return after / before;
}

/** Whether a factorised matrix is regular to working precision. */
export function isRegular(matrix: Sparse, factor: Factor): boolean {
  return matrix.rows === 0 || conditionEstimate(matrix, factor) < 1 / NOISE;
}
