// Each kernel works on the cells from `first` to `last`. Its array over points starts at the first of those.
import type { Taps } from "../../stations.js";

export interface CellRange {
  readonly pointsPerCell: number;
  readonly measure: Float64Array;
  first: number;
  last: number;
}

/** A slot of a function at the points. */
export function gather(range: CellRange, taps: Taps, state: Float64Array, values: Float64Array): void {
  const { first, last, pointsPerCell } = range;
  const { width, dofs, weights, starts, step } = taps;
  for (let c = first, k = 0; c < last; c++) {
    for (let q = 0, at = starts[c]; q < pointsPerCell; q++, at += step) {
      let sum = 0;
      for (let i = 0; i < width; i++) sum += weights[at + i] * state[dofs[c * width + i]];
      values[k++] = sum;
    }
  }
}

/** Adds the integrals of `values` against test functions to the rows below `rows`. False if a value is not finite. */
export function scatter(
  range: CellRange,
  taps: Taps,
  values: Float64Array,
  scale: number,
  target: Float64Array,
  rows: number,
): boolean {
  const { first, last, pointsPerCell, measure } = range;
  const { width, dofs, weights, starts, step } = taps;
  let check = 0;
  for (let c = first; c < last; c++) {
    const [own, all] = [(c - first) * pointsPerCell, c * pointsPerCell];
    for (let i = 0; i < width; i++) {
      const row = dofs[c * width + i];
      if (row >= rows) continue;
      let sum = 0;
      for (let q = 0; q < pointsPerCell; q++)
        sum += weights[starts[c] + q * step + i] * values[own + q] * measure[all + q];
      target[row] += scale * sum;
      check += 0 * sum;
    }
  }
  return check === 0;
}

/** Adds the cells' matrices of a coefficient between two slots to `sums[places]`. An infinite slope counts as 0. */
export function couple(
  range: CellRange,
  test: Taps,
  trial: Taps,
  values: Float64Array,
  scale: number,
  places: Int32Array,
  sums: Float64Array,
): void {
  const { first, last, pointsPerCell, measure } = range;
  for (let c = first, k = 0; c < last; c++) {
    for (let q = 0; q < pointsPerCell; q++) {
      const factor = scale * values[k++] * measure[c * pointsPerCell + q];
      if (!Number.isFinite(factor)) continue;
      const [row, column] = [test.starts[c] + q * test.step, trial.starts[c] + q * trial.step];
      for (let i = 0, entry = c * test.width * trial.width; i < test.width; i++, entry += trial.width) {
        const share = factor * test.weights[row + i];
        if (share !== 0)
          for (let j = 0; j < trial.width; j++) sums[places[entry + j]] += share * trial.weights[column + j];
      }
    }
  }
}
