import { type DenseMatrix, denseMatrix } from "../../linalg/matrix.js";
import type { ReducedKernels } from "../../linalg/portable-reduced-kernels.js";
import type { Galerkin } from "./data.js";
import type { Forcing, Schedule } from "./schedule.js";

/** A copy of the first `rows` rows, without the columns from `start` up to `end`. */
export function cut(matrix: DenseMatrix, rows: number, start = 0, end = start): DenseMatrix {
  const result = denseMatrix(rows, matrix.columns - (end - start));
  for (let j = 0; j < result.columns; j++) {
    const from = (j < start ? j : j + end - start) * matrix.rows;
    result.values.set(matrix.values.subarray(from, from + rows), j * rows);
  }
  return result;
}

/** The projection on the first few modes. */
export function leading(galerkin: Galerkin, modes: number): Galerkin {
  const { height, width, orders, terms, loads, initial } = galerkin;
  return {
    height: modes,
    width: width - height + modes,
    orders,
    terms: terms.map((term) => cut(term, modes, modes, height)),
    loads: cut(loads, modes),
    initial: cut(initial, modes),
  };
}

/** The run of a reduced model, which each call of `run` overwrites. */
export class Trajectory {
  readonly levels: Float64Array;
  /** A column for each time. */
  readonly states: DenseMatrix;

  constructor(
    readonly galerkin: Galerkin,
    private readonly schedule: Schedule,
    private readonly kernels: ReducedKernels,
  ) {
    const { width } = galerkin;
    this.levels = new Float64Array(width * (schedule.at.length + 2));
    this.states = denseMatrix(width, schedule.times.length, this.levels.subarray(width * schedule.firstLevel));
  }

  /** False if a matrix was singular or the states are not finite. The coefficients of the modes are then zero. */
  run(forcing: Forcing): boolean {
    this.start(forcing);
    return this.finish(forcing.stretches.every((stretch) => this.kernels.march(this.galerkin, stretch, this.levels)));
  }

  /** The part of `run` before the steps. */
  start({ prescribed, initial }: Forcing): void {
    const { galerkin } = this;
    const { height, width } = galerkin;
    const { values, columns: count } = this.states;
    for (let k = height; k < width; k++) {
      for (let n = 0; n < count; n++) values[n * width + k] = prescribed[(k - height) * count + n];
    }
    values.fill(0, 0, height);
    for (let k = 0; k < initial.length; k++) {
      for (let i = 0; i < height; i++) values[i] += initial[k] * galerkin.initial.values[i + k * height];
    }
  }

  /** The part of `run` after the steps. */
  finish(marches: boolean): boolean {
    const { height, width } = this.galerkin;
    const { values, columns: count } = this.states;
    // What is not finite stays so, except from one steady state to the next.
    const checked = this.schedule.isSteady ? values : values.subarray(values.length - width);
    if (marches && checked.every(Number.isFinite)) return true;
    for (let n = 0; n < count; n++) values.fill(0, n * width, n * width + height);
    return false;
  }
}
