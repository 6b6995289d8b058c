import { InputError } from "../../support/errors.js";
import type { Algebra, Combination, Solver } from "../algebra.js";
import { type DenseMatrix, denseMatrix, type Matrix } from "../matrix.js";
import { stepwiseRecurrence } from "../stepwise-recurrence.js";
import { checkDense } from "./matrix.js";

/** What the native and the portable dense algebra do differently. */
export interface DenseArithmetic {
  /** As `Algebra.multiply`, for `count` vectors whose sizes have been checked. */
  multiply(matrix: DenseMatrix, x: Float64Array, y: Float64Array, count: number, scale: number, keep: number): void;
  factorize(matrix: DenseMatrix): Solver;
}

function real(matrix: Matrix): DenseMatrix {
  if (matrix?.kind !== "dense") throw new InputError(`a real dense matrix is needed, not a ${matrix?.kind} one`);
  checkDense(matrix);
  return matrix;
}

function combine(parts: Combination): DenseMatrix {
  if (parts.length === 0) throw new InputError("a combination needs at least one matrix");
  const { rows, columns } = real(parts[0].matrix);
  const sum = new Float64Array(rows * columns);
  for (const { weight, matrix } of parts) {
    const { values } = real(matrix);
    if (matrix.rows !== rows || matrix.columns !== columns) {
      throw new InputError(`cannot add a ${matrix.rows} × ${matrix.columns} matrix to a ${rows} × ${columns} one`);
    }
    for (let k = 0; k < sum.length; k++) sum[k] += weight * values[k];
  }
  return denseMatrix(rows, columns, sum);
}

function vectorCount({ rows, columns }: DenseMatrix, x: Float64Array, y: Float64Array): number {
  const count = rows > 0 ? y.length / rows : x.length / Math.max(columns, 1);
  if (Number.isInteger(count) && x.length === count * columns && y.length === count * rows) return count;
  throw new InputError(`a ${rows} × ${columns} matrix cannot take ${x.length} numbers to ${y.length}`);
}

export function algebraFrom(arithmetic: DenseArithmetic): Algebra {
  const algebra: Algebra = {
    combine,
    multiply(matrix: Matrix, x: Float64Array, y: Float64Array, scale = 1, keep = 0): void {
      const dense = real(matrix);
      arithmetic.multiply(dense, x, y, vectorCount(dense, x, y), scale, keep);
    },
    factorize: (matrix) => arithmetic.factorize(real(matrix)),
    recurrence: (system) => stepwiseRecurrence(algebra, system),
  };
  return algebra;
}
