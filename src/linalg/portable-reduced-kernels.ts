import { SingularMatrixError } from "../support/errors.js";
import type { Algebra } from "./algebra.js";
import { column, type DenseMatrix, denseMatrix } from "./matrix.js";
import { portableAlgebra } from "./portable-algebra.js";

/**
 * The map from a step's states to loads · amplitudes − Σ weight × term × (value or rate of the states). Each term has
 * a column for every entry of a state. A matrix with fewer than `height` rows continues with zeros.
 */
export interface StepOperator {
  readonly height: number;
  readonly width: number;
  /** For each term, 0 if it acts on the value and 1 if it acts on the rate. */
  readonly orders: Int32Array;
  readonly terms: readonly DenseMatrix[];
  readonly loads: DenseMatrix;
}

/** Steps `first` to `first + count − 1` of a run. They share the terms' weights and the ratio rate₀ / value₀. */
export interface Stretch {
  readonly first: number;
  readonly count: number;
  readonly weights: Float64Array;
  /** For each step of the run, three value weights and then three rate weights, the new level first. */
  readonly stencils: Float64Array;
  /** For each load, its amplitude at each step of the run. */
  readonly amplitudes: Float64Array;
}

export const STENCIL_SIZE = 6;

/** In `levels`, states lie one after another, and step n leads from levels n and n + 1 to level n + 2. */
export interface ReducedKernels {
  readonly algebra: Algebra;
  /** Makes the operator vanish, by choosing the first `height` entries of each new level. False if it is singular. */
  march(operator: StepOperator, stretch: Stretch, levels: Float64Array): boolean;
  /**
   * Writes for each step the length of the operator's result, plus the sum of `noise` × |coefficient| over all
   * columns of the terms and then of the loads.
   */
  residualNorms(
    operator: StepOperator,
    stretch: Stretch,
    levels: Float64Array,
    noise: Float64Array,
    norms: Float64Array,
  ): void;
}

/** Minus the weighted sum of the terms of order 0, the same of order 1, and the loads, side by side. */
function combined({ height, width, orders, terms, loads }: StepOperator, weights: Float64Array): DenseMatrix {
  const sum = denseMatrix(height, 2 * width + loads.columns);
  const add = ({ rows, columns, values }: DenseMatrix, start: number, weight: number): void => {
    for (let j = 0; j < columns; j++) {
      for (let i = 0, at = (start + j) * height; i < rows; i++) sum.values[at + i] += weight * values[i + j * rows];
    }
  };
  for (const [q, term] of terms.entries()) add(term, orders[q] * width, -weights[q]);
  add(loads, 2 * width, 1);
  return sum;
}

/** Writes what the columns of `combined` are multiplied by at step n. */
function writeCoefficients(stretch: Stretch, n: number, levels: Float64Array, width: number, x: Float64Array): void {
  const { stencils, amplitudes } = stretch;
  const at = STENCIL_SIZE * n;
  for (let i = 0, entry = n * width; i < width; i++, entry++) {
    const next = levels[entry + 2 * width];
    const last = levels[entry + width];
    x[i] = stencils[at] * next + stencils[at + 1] * last + stencils[at + 2] * levels[entry];
    x[width + i] = stencils[at + 3] * next + stencils[at + 4] * last + stencils[at + 5] * levels[entry];
  }
  const steps = stencils.length / STENCIL_SIZE;
  for (let k = 0; 2 * width + k < x.length; k++) x[2 * width + k] = amplitudes[k * steps + n];
}

function march(operator: StepOperator, stretch: Stretch, levels: Float64Array): boolean {
  const { height, width } = operator;
  const { first, count, stencils } = stretch;
  if (height === 0) return true;
  const all = combined(operator, stretch.weights);
  const shift = stencils[STENCIL_SIZE * first + 3] / stencils[STENCIL_SIZE * first];
  const left = denseMatrix(height, height);
  for (let k = 0; k < height * height; k++) left.values[k] = -all.values[k] - shift * all.values[k + width * height];
  // The unknown is the stencil's value of the free unknowns, whose columns have moved to the left.
  const right = denseMatrix(height, all.columns - height, all.values.subarray(height * height));
  let solver: ReturnType<Algebra["factorize"]>;
  try {
    solver = portableAlgebra.factorize(left);
  } catch (error) {
    if (error instanceof SingularMatrixError) return false;
    throw error;
  }
  const isLong = count > right.columns;
  if (isLong) solver.solve(right.values);
  const x = new Float64Array(all.columns);
  const [known, value] = [x.subarray(height), new Float64Array(height)];
  for (let n = first; n < first + count; n++) {
    const next = (n + 2) * width;
    levels.fill(0, next, next + height);
    writeCoefficients(stretch, n, levels, width, x);
    for (let i = 0; i < height; i++) x[width + i] -= shift * x[i];
    portableAlgebra.multiply(right, known, value);
    if (!isLong) solver.solve(value);
    for (let i = 0; i < height; i++) levels[next + i] = (value[i] - x[i]) / stencils[STENCIL_SIZE * n];
  }
  return true;
}

const residualNorms: ReducedKernels["residualNorms"] = (operator, stretch, levels, noise, norms) => {
  const { height, width, orders } = operator;
  const { first, count, weights, stencils } = stretch;
  const all = combined(operator, weights);
  // The product takes two steps in much less than twice the time of one.
  const [xs, residuals] = [denseMatrix(all.columns, 2), denseMatrix(height, 2)];
  const noises = new Float64Array(all.columns);
  for (const [q, order] of orders.entries()) {
    for (let j = 0; j < width; j++) noises[order * width + j] += Math.abs(weights[q]) * noise[q * width + j];
  }
  noises.set(noise.subarray(orders.length * width), 2 * width);
  const sizes = levels.subarray(first * width, (first + count + 2) * width).map(Math.abs);
  for (let n = first; n < first + count; n++) {
    const slot = (n - first) % 2;
    const [x, residual] = [column(xs, slot), column(residuals, slot)];
    if (slot === 0) {
      writeCoefficients(stretch, n, levels, width, x);
      if (n + 1 < first + count) writeCoefficients(stretch, n + 1, levels, width, column(xs, 1));
      portableAlgebra.multiply(all, xs.values, residuals.values);
    }
    let [square, floor] = [0, 0];
    for (let i = 0; i < height; i++) square += residual[i] * residual[i];
    for (let k = 0; k < STENCIL_SIZE; k++) {
      const weight = Math.abs(stencils[STENCIL_SIZE * n + k]);
      const level = (n - first + 2 - (k % 3)) * width;
      const start = k < 3 ? 0 : width;
      if (weight > 0) for (let j = 0; j < width; j++) floor += weight * noises[start + j] * sizes[level + j];
    }
    for (let j = 2 * width; j < x.length; j++) floor += noises[j] * Math.abs(x[j]);
    norms[n] = Math.sqrt(square) + floor;
  }
};

export const portableKernels: ReducedKernels = { algebra: portableAlgebra, march, residualNorms };
