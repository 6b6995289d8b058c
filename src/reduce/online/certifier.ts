import { column } from "../../linalg/matrix.js";
import type { ReducedKernels } from "../../linalg/portable-reduced-kernels.js";
import type { Certificate, Galerkin } from "./data.js";
import { boundErrors, type ErrorBounds } from "./error-bound.js";
import type { Forcing, Schedule } from "./schedule.js";
import { Trajectory } from "./trajectory.js";

/** The largest error over the largest norm. No error is none, even of a solution that is zero. */
export function relativeError(error: number, norm: number): number {
  if (error === 0) return 0;
  return norm > 0 && error > 0 ? error / norm : Number.POSITIVE_INFINITY;
}

function squareOf(values: Float64Array, start: number, end: number): number {
  let square = 0;
  for (let i = start; i < end; i++) square += values[i] * values[i];
  return square;
}

/** Runs the model of all the modes, and bounds its distance from the full model. Each run overwrites the last. */
export class Certifier implements ErrorBounds {
  readonly trajectory: Trajectory;
  readonly residuals: Float64Array;
  readonly l2: Float64Array;
  readonly energy: Float64Array;
  /** The L² norm of each reduced state. */
  readonly norms: Float64Array;
  /** The same with the boundary shapes added by size, so that they cannot cancel: the scale of rounding errors. */
  readonly sizes: Float64Array;
  private readonly shapeNorms: number[];
  isProved = false;

  constructor(
    galerkin: Galerkin,
    private readonly certificate: Certificate,
    private readonly schedule: Schedule,
    private readonly kernels: ReducedKernels,
  ) {
    this.trajectory = new Trajectory(galerkin, schedule, kernels);
    this.residuals = new Float64Array(schedule.at.length);
    this.l2 = new Float64Array(schedule.times.length);
    this.energy = this.l2.slice();
    this.norms = this.l2.slice();
    this.sizes = this.l2.slice();
    const { boundaryNorm } = certificate;
    this.shapeNorms = Array.from({ length: boundaryNorm.columns }, (_, k) => Math.hypot(...column(boundaryNorm, k)));
  }

  run(forcing: Forcing): void {
    const { certificate, trajectory, residuals } = this;
    // The bound holds for any states, even the zeros that a failed run leaves.
    trajectory.run(forcing);
    for (const stretch of forcing.stretches) {
      this.kernels.residualNorms(certificate.residual, stretch, trajectory.levels, certificate.noise, residuals);
    }
    this.finish(forcing);
  }

  /** The part of `run` after the states and their residuals. */
  finish(forcing: Forcing): void {
    this.isProved = boundErrors(this.certificate, this.schedule, forcing, this.residuals, this);
    this.measureNorms();
  }

  private measureNorms(): void {
    const { height, width } = this.trajectory.galerkin;
    const states = this.trajectory.states.values;
    const boundary = this.certificate.boundaryNorm.values;
    for (let n = 0, at = 0; n < this.norms.length; n++, at += width) {
      let square = width === height ? squareOf(states, at, at + width) : 0;
      for (let i = 0; i < width && width > height; i++) {
        let entry = i < height ? states[at + i] : 0;
        for (let k = height; k < width; k++) entry += boundary[i + (k - height) * width] * states[at + k];
        square += entry * entry;
      }
      this.sizes[n] = this.norms[n] = Math.sqrt(square);
      for (let k = height; k < width; k++) this.sizes[n] += this.shapeNorms[k - height] * Math.abs(states[at + k]);
    }
  }

  /** Bounds the L² error of a run with the first few modes, at each time, by way of the last run of this model. */
  errorsOf(answer: Trajectory): Float64Array {
    const { height, width } = this.trajectory.galerkin;
    const { height: modes, width: answerWidth } = answer.galerkin;
    const [fine, coarse] = [this.trajectory.states.values, answer.states.values];
    const errors = this.l2.slice();
    for (let n = 0; n < errors.length; n++) {
      const at = n * width;
      const answerAt = n * answerWidth;
      let square = squareOf(fine, at + modes, at + height);
      for (let i = 0; i < modes; i++) {
        const gap = fine[at + i] - coarse[answerAt + i];
        square += gap * gap;
      }
      errors[n] += Math.sqrt(square);
    }
    return errors;
  }

  /** The largest of these errors, over a lower bound on the largest norm of the full solution. */
  relative(errors: Float64Array): number {
    let [error, norm] = [0, 0];
    for (let n = 0; n < errors.length; n++) {
      error = Math.max(error, errors[n]);
      norm = Math.max(norm, this.norms[n] - this.l2[n]);
    }
    return relativeError(error, norm);
  }
}
