import { STENCIL_SIZE } from "../../linalg/portable-reduced-kernels.js";
import { Coercivity, upperBound } from "./coercivity.js";
import { type Certificate, MARGIN } from "./data.js";
import type { Forcing, Schedule } from "./schedule.js";

/** Bounds on the distance from the full model at each time, in L² and in X. */
export interface ErrorBounds {
  readonly l2: Float64Array;
  readonly energy: Float64Array;
}

/** K + shift · M ≥ alpha · X. */
interface Split {
  readonly shift: number;
  readonly alpha: number;
}

/** Each step takes the best of these splits, which trade the rate of decay against the weight of the residual. */
function admissibleSplits(coercivity: Coercivity, theta: number, step: number, end: number): Split[] {
  if (coercivity.least < 0) return [];
  const critical = coercivity.criticalShift();
  const size = Math.abs(critical);
  const lowest = theta === 1 ? Number.NEGATIVE_INFINITY : (1 - 2 * theta) / (2 * step * theta * (1 - theta));
  const splits: Split[] = [];
  for (const gap of [size / 8, size / 2, size, 0.5 / end, size + 2 / end, size + 8 / end]) {
    const shift = Math.max(lowest, critical + gap);
    const alpha = coercivity.alpha(shift);
    if (alpha > 0 && 2 * step * theta * shift < 1) splits.push({ shift, alpha });
  }
  return splits;
}

/** The largest x with alpha · x² − residual · x ≤ rest. */
function largestRoot(alpha: number, residual: number, rest: number): number {
  return (residual + Math.sqrt(residual * residual + 4 * alpha * rest)) / (2 * alpha);
}

/** Carries bounds on the error from step to step. The inequalities are proved in docs/bounds.md. */
class Recursion {
  /** ‖eₙ‖² in M. */
  square = 0;
  /** ‖eₙ‖ in X. */
  energy = 0;
  /** ‖eₙ‖² + decay · ‖2eₙ − eₙ₋₁‖² in M. */
  private history = 0;
  private decay = 1;

  /** Passes to a mass that is at most `factor` times the last one. */
  rescale(factor: number): void {
    this.square *= factor;
    this.history *= factor;
  }

  /** Passes to a mass that is at most `factor` · X, where the last one tells nothing about it. */
  restart(factor: number, energyBefore: number): void {
    this.square = factor * this.energy ** 2;
    this.history = this.square + factor * (2 * this.energy + energyBefore) ** 2;
    this.decay = 1;
  }

  thetaStep(splits: readonly Split[], theta: number, step: number, residual: number): void {
    let square = Number.POSITIVE_INFINITY;
    let energy = Number.POSITIVE_INFINITY;
    for (const { shift, alpha } of splits) {
      const carried = this.square * Math.max(0, 1 + 2 * step * shift * (1 - theta));
      square = Math.min(
        square,
        (carried + (step * residual * residual) / (2 * alpha)) / (1 - 2 * step * shift * theta),
      );
      energy = Math.min(energy, largestRoot(alpha, residual, carried / (2 * step)));
    }
    this.history = square + (2 * Math.sqrt(square) + Math.sqrt(this.square)) ** 2;
    this.decay = 1;
    this.square = square;
    this.energy = theta === 1 ? energy : (energy + (1 - theta) * this.energy) / theta;
  }

  bdf2Step(splits: readonly Split[], step: number, residual: number): void {
    const { history, decay: lastDecay } = this;
    this.history = this.energy = Number.POSITIVE_INFINITY;
    for (const { shift, alpha } of splits) {
      const decay = 1 / (1 - 2 * step * shift);
      const carried = history * Math.max(1, decay / lastDecay);
      const next = decay * (carried + (step * residual * residual) / alpha);
      if (next < this.history) {
        this.history = next;
        this.decay = decay;
      }
      this.energy = Math.min(this.energy, largestRoot(alpha, residual, carried / (4 * step)));
    }
    this.square = this.history;
  }
}

/** Turns the dual norms of a run's residuals into bounds on its errors. False if they are only estimates. */
export function boundErrors(
  { stability, initialErrors, residual: { orders } }: Certificate,
  { times, stencils, isSteady }: Schedule,
  { stretches, initial }: Forcing,
  residuals: Float64Array,
  { l2, energy }: ErrorBounds,
): boolean {
  // L ≤ perMass · N, N ≤ massPerEnergy · X and L ≤ perEnergy · X.
  const perMass = stability.mass.upper[stability.mass.upper.length - 1];
  const massPerEnergy = stability.stiffness.upper[stability.stiffness.upper.length - 1];
  const perEnergy = perMass * massPerEnergy;
  const initialError = (norm: number): number =>
    initial.reduce((sum, amplitude, k) => sum + MARGIN * Math.abs(amplitude) * initialErrors.values[3 * k + norm], 0);
  const recursion = new Recursion();
  l2[0] = initialError(0);
  energy[0] = recursion.energy = initialError(2);
  let isProved = stability.isProved;
  let previous: Coercivity | undefined;

  for (const { first, count, weights } of stretches) {
    const coercivity = new Coercivity(stability, orders, weights);
    if (isSteady) {
      const alpha = coercivity.alpha(0);
      isProved &&= alpha > 0;
      for (let n = first; n < first + count; n++) {
        energy[n] = (MARGIN * residuals[n]) / (alpha > 0 ? alpha : coercivity.typical());
        l2[n] = Math.sqrt(perEnergy) * energy[n];
      }
      continue;
    }
    if (previous) {
      const before = previous.massWeights;
      const change = coercivity.massWeights.map((weight, j) => weight - before[j]);
      const growth = upperBound(stability.mass, change);
      if (growth > 0 && previous.least > 0) recursion.rescale(1 + growth / previous.least);
      else if (growth > 0) recursion.restart(Math.max(0, coercivity.most) * massPerEnergy, energy[first - 1]);
    } else recursion.square = Math.max(0, coercivity.most) * initialError(1) ** 2;
    previous = coercivity;

    let splits: Split[] = [];
    let least = coercivity.least;
    for (let n = first, lastTheta = 0; n < first + count; n++) {
      const theta = stencils[STENCIL_SIZE * n];
      const isBdf2 = stencils[STENCIL_SIZE * n + 5] !== 0;
      const step = (isBdf2 ? 1.5 : 1) / stencils[STENCIL_SIZE * n + 3];
      if (theta !== lastTheta) splits = admissibleSplits(coercivity, theta, step, times[times.length - 1]);
      lastTheta = theta;
      if (splits.length === 0) {
        isProved = false;
        splits = [{ shift: 0, alpha: coercivity.typical() }];
        least = coercivity.most;
      }
      if (isBdf2) recursion.bdf2Step(splits, step, MARGIN * residuals[n]);
      else recursion.thetaStep(splits, theta, step, MARGIN * residuals[n]);
      energy[n + 1] = recursion.energy;
      l2[n + 1] = Math.sqrt(perEnergy) * recursion.energy;
      if (least > 0) l2[n + 1] = Math.min(l2[n + 1], Math.sqrt((perMass * recursion.square) / least));
    }
  }
  return isProved;
}
