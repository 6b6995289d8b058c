import type { Algebra } from "../../../linalg/algebra.js";
import { type DenseMatrix, denseMatrix } from "../../../linalg/matrix.js";
import type { StepOperator } from "../../../linalg/portable-reduced-kernels.js";
import { leading } from "../trajectory.js";
import type { WaveConstants, WaveGalerkin } from "./data.js";

/**
 * A *stage* is what an equation is taken at: the amplitudes of the loads, those of the boundary shapes and their two
 * derivatives, and then the displacement, the velocity and the acceleration of the modes.
 */
export class StageLayout {
  readonly loads: number;
  readonly shapes: number;
  /** The entries before those of the modes. */
  readonly known: number;
  readonly size: number;

  constructor(
    { width, loads }: StepOperator,
    readonly modes: number,
  ) {
    this.loads = loads.columns;
    this.shapes = width - modes;
    this.known = this.loads + 3 * this.shapes;
    this.size = this.known + 3 * modes;
  }

  /** Where a time derivative of entry j of a reduced state lies. */
  place(order: number, j: number): number {
    const { modes } = this;
    return j < modes ? this.known + order * modes + j : this.loads + order * this.shapes + j - modes;
  }
}

/** Writes the matrix from a stage to its residual. */
export function combine(operator: StepOperator, layout: StageLayout, weights: Float64Array, target: DenseMatrix): void {
  const { height, width, orders, terms, loads } = operator;
  const sum = target.values.fill(0);
  const add = ({ rows, values }: DenseMatrix, j: number, place: number, weight: number): void => {
    for (let i = 0, from = j * rows, to = place * height; i < rows; i++) sum[to + i] += weight * values[from + i];
  };
  for (let j = 0; j < loads.columns; j++) add(loads, j, j, 1);
  for (const [q, term] of terms.entries())
    for (let j = 0; j < width; j++) add(term, j, layout.place(orders[q], j), -weights[q]);
}

/** `Algebra.multiply`, for matrices that may be empty. */
export function apply(algebra: Algebra, matrix: DenseMatrix, x: Float64Array, y: Float64Array): void {
  if (matrix.values.length > 0) algebra.multiply(matrix, x, y);
  else y.fill(0);
}

/** The rows of the modes in the product Σ factors[order] × the symmetric part of each term within each field. */
export function gramOf(
  { height, width, orders, terms, fields }: WaveGalerkin,
  { orientation, hasConstraint }: WaveConstants,
  weights: Float64Array,
  factors: readonly number[],
): DenseMatrix {
  const gram = denseMatrix(height, width);
  const sum = gram.values;
  for (const [q, { values }] of terms.entries()) {
    const weight = orientation * weights[q] * factors[orders[q]];
    if (weight !== 0) for (let k = 0; k < sum.length; k++) sum[k] += weight * values[k];
  }
  for (let i = 0; i < height; i++) {
    const isMultiplier = hasConstraint && fields[i] === 1;
    for (let j = 0; j <= i; j++) {
      const mean = fields[i] === fields[j] ? (sum[i + j * height] + sum[j + i * height]) / 2 : 0;
      sum[i + j * height] = sum[j + i * height] = isMultiplier ? -mean : mean;
    }
    if (isMultiplier) for (let j = height; j < width; j++) sum[i + j * height] = 0;
  }
  return gram;
}

/** Some columns, without a copy. */
export function columnsOf({ rows, values }: DenseMatrix, start: number, end: number): DenseMatrix {
  return denseMatrix(rows, end - start, values.subarray(start * rows, end * rows));
}

/** The norm of a vector of the modes, in a product from `gramOf`. */
export function normIn({ rows, values }: DenseMatrix, x: Float64Array): number {
  let square = 0;
  for (let j = 0; j < rows; j++) for (let i = 0; i < rows; i++) square += x[i] * values[i + j * rows] * x[j];
  return Math.sqrt(Math.abs(square));
}

export function leadingWaves(galerkin: WaveGalerkin, modes: number): WaveGalerkin {
  return { ...leading(galerkin, modes), fields: galerkin.fields.subarray(0, modes) };
}
