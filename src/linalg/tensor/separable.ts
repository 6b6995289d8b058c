// The part of a block of a Kronecker matrix that is a sum over the axes: W · (shift + Σ Tₐ), with W the quadrature
// weights and Tₐ acting along axis a alone. It is the whole block for diffusion, reaction and Robin conditions with
// constant coefficients. Advection is left out, since it makes eigenvectors nearly dependent.
import { product } from "../dense/products.js";
import { type DenseMatrix, denseMatrix, type FactorMatrix, type KroneckerMatrix } from "../matrix.js";
import { shapeOf, strideOf } from "./axes.js";
import { denseFactor } from "./factors.js";
import type { Summand } from "./kronecker.js";

export interface SeparablePart {
  readonly shift: number;
  /** Tₐ for each axis, on the chosen lines. */
  readonly operators: readonly DenseMatrix[];
}

type Weights = KroneckerMatrix["weights"];

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** The mean over the other axes of the coefficient that a diagonal stands for. */
function profile(weights: Weights, diagonal: Float64Array, axis: number): Float64Array {
  const [stride, count] = [strideOf(shapeOf(weights), axis), weights[axis].length];
  const sums = new Float64Array(count);
  for (let at = 0, line = 0; at < diagonal.length; line = (line + 1) % count) {
    for (let i = 0; i < stride; i++) sums[line] += diagonal[at++];
  }
  const across = weights.reduce((area, line, other) => (other === axis ? area : area * total(line)), 1);
  return sums.map((sum, i) => sum / (across * weights[axis][i]));
}

/** Adds differences, with a strength for each row. Those of a stencil are made symmetric, which takes its advection out. */
function addDifferences({ rows, values }: DenseMatrix, strengths: Float64Array, differences: FactorMatrix): void {
  const entries = denseFactor(differences).values;
  const link = (i: number, j: number, strength: number): void => {
    values[i + j * rows] += strength;
    values[i + i * rows] -= strength;
  };
  const mirrored = differences.kind === "sparse" ? 0.5 : 0;
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < rows; i++) {
      if (i === j) continue;
      link(i, j, (1 - mirrored) * strengths[i] * entries[i + j * rows]);
      link(j, i, mirrored * strengths[i] * entries[i + j * rows]);
    }
  }
}

/** `lines` are the grid lines, along each axis, of the rows and columns that are kept. */
export function separablePart(
  weights: Weights,
  summands: readonly Summand[],
  lines: readonly (readonly number[])[],
): SeparablePart {
  const whole = weights.map(({ length }) => denseMatrix(length, length));
  let shift = 0;
  for (const { left, right, diagonal } of summands) {
    if (left && left.axis === right?.axis) {
      const line = weights[left.axis];
      const mean = profile(weights, diagonal, left.axis);
      const second = denseFactor(right.matrix);
      const scaled = second.values.map((entry, k) => entry * mean[k % line.length] * line[k % line.length]);
      product(denseFactor(left.matrix), { ...second, values: scaled }, { into: whole[left.axis], keep: 1 });
    } else if (!left && right && right.matrix.kind !== "dense") {
      const strengths = profile(weights, diagonal, right.axis).map((mean, i) => mean * weights[right.axis][i]);
      addDifferences(whole[right.axis], strengths, right.matrix);
    } else if (!left && !right) {
      // A mean, and what the sides have beyond it. A sum of whole profiles could change sign where the coefficient does not.
      shift += total(diagonal) / weights.reduce((volume, line) => volume * total(line), 1);
      for (const [axis, line] of weights.entries()) {
        const mean = profile(weights, diagonal, axis);
        const inside = total(mean.subarray(1, -1)) / Math.max(1, line.length - 2);
        for (const end of [0, line.length - 1]) {
          const excess = (mean[end] - inside) * line[end];
          whole[axis].values[end * (line.length + 1)] += excess;
          shift -= excess / total(line);
        }
      }
    }
  }
  const operators = lines.map((kept, axis) => {
    const { rows, values } = whole[axis];
    const operator = denseMatrix(kept.length, kept.length);
    for (let j = 0, k = 0; j < kept.length; j++) {
      for (const i of kept) operator.values[k++] = values[i + kept[j] * rows] / weights[axis][i];
    }
    return operator;
  });
  return { shift, operators };
}
