// Newton's method with Deuflhard's natural monotonicity test: progress is judged by the next correction with the same
// factors, and not by the residual, so that the scale of the equations does not matter. That correction is also the
// next step for as long as the factors are kept.
import type { Algebra, SolverOptions } from "../../linalg/algebra.js";
import type { Matrix } from "../../linalg/matrix.js";
import { dot, largestMagnitude } from "../../linalg/vector.js";
import { type Linearization, StepError } from "../../model/nonlinear.js";
import { SingularMatrixError } from "../../support/errors.js";
import type { Run } from "../scheme.js";
import { type Factor, Factors } from "./factors.js";

/** residual(x) = 0. */
export interface Equations {
  /** For messages. Absent for a steady problem. */
  readonly time?: number;
  /** The weights that make up the Jacobian. Equations with about the same ones may share its factors. */
  readonly key: readonly number[];
  /** Where in x each group of entries starts that has a scale of its own. */
  readonly fieldStarts?: readonly number[];
  /** A size of x below which its error no longer shrinks with it. */
  readonly floor?: number;
  /** Overwrites the target. */
  residual(x: Float64Array, target: Float64Array): void;
  jacobian(x: Float64Array, linearization: Linearization): Matrix;
}

/** For an attempt that may fail, or that need not be exact. */
export interface Limits {
  /** The least fraction of a correction that damping may take. */
  readonly shortest?: number;
  /** Of Newton's. Picard has as many more as it has by default. */
  readonly iterations?: number;
  readonly tolerance?: number;
}

const DEFAULT_TOLERANCE = 1e-10;
const DEFAULT_ITERATIONS = { newton: 50, picard: 200 };
/** A relative correction this small, which a new Jacobian does not reduce, is rounding. */
const NOISE = 1e-7;
const SHORTEST_FRACTION = 2 ** -30;
/** About as many iterations as one factorisation costs. */
const FACTORIZATION_COST = 10;
/** The iterations that a step needs even with new factors. */
const FEWEST_ITERATIONS = 3;
const SHOWN_RESIDUALS = 6;

const norm = (values: Float64Array): number => Math.sqrt(dot(values, values));

/** Solves one set of equations after another, and keeps the factors of their Jacobians while those serve. */
export class Iteration {
  /** What it has done so far. */
  readonly counts = { residuals: 0, factorizations: 0 };
  private readonly linearization: Linearization;
  private readonly tolerance: number;
  private readonly most: number;
  private readonly factors: Factors;
  private readonly arrays: Record<"residual" | "trialResidual" | "correction" | "next" | "trial", Float64Array>;
  private history: number[] = [];
  /** Why the last trial without a value had none. */
  private obstacle?: StepError;

  constructor(
    algebra: Algebra,
    size: number,
    private readonly run: Pick<Run, "nonlinear" | "log" | "tolerance">,
    options: SolverOptions = {},
  ) {
    const belowControl = Math.max(1e-14, 1e-3 * (run.tolerance ?? 1));
    const { method, tolerance = Math.min(DEFAULT_TOLERANCE, belowControl), iterations } = run.nonlinear ?? {};
    this.linearization = method === "picard" ? "picard" : "newton";
    this.tolerance = Number(tolerance);
    this.most = Number(iterations ?? DEFAULT_ITERATIONS[this.linearization]);
    this.factors = new Factors(algebra, { expectedSolves: FACTORIZATION_COST, isCorrected: true, ...options });
    const [residual, trialResidual, correction, next, trial] = [0, 1, 2, 3, 4].map(() => new Float64Array(size));
    this.arrays = { residual, trialResidual, correction, next, trial };
  }

  /** Overwrites the guess x with the solution, and returns the number of iterations. Else raises a `StepError`. */
  solve(equations: Equations, x: Float64Array, limits: Limits = {}): number {
    const { shortest = SHORTEST_FRACTION, iterations = Number.POSITIVE_INFINITY } = limits;
    const patience = DEFAULT_ITERATIONS[this.linearization] / DEFAULT_ITERATIONS.newton;
    const [most, tolerance] = [
      Math.min(this.most, iterations * patience),
      Math.max(this.tolerance, limits.tolerance ?? 0),
    ];
    const { residual, trialResidual, correction, next, trial } = this.arrays;
    this.history = [];
    this.obstacle = undefined;
    this.evaluate(equations, x, residual);
    this.history.push(norm(residual));
    if (largestMagnitude(residual) === 0) return 0;
    let factor = this.factors.find(equations.key);
    if (factor && factor.surplus > FACTORIZATION_COST) factor = undefined;
    if (factor) this.correct(factor, residual, correction);
    for (let count = 1; count <= most; count++) {
      const isNew = !factor;
      factor ??= this.factorize(equations, x);
      const scale = Math.max(largestMagnitude(x), equations.floor ?? 0);
      const isSmall = largestMagnitude(correction) <= (isNew ? NOISE : 1e-3 * tolerance) * scale;
      let [fraction, contraction] = [1, this.attempt(equations, factor, x, 1)];
      if (isSmall && Number.isFinite(contraction) && !(contraction < (isNew ? 0.95 : 0.5))) {
        if (this.isSettled(equations, tolerance, 1, true)) return this.finish(x, count);
        contraction = 0.5;
      }
      if (!isNew && !(contraction <= 0.5)) {
        factor = undefined;
        count--;
        continue;
      }
      while (!(contraction <= 1 - fraction / 100)) {
        fraction /= 2;
        if (fraction < shortest) throw this.failure(equations, "no damped step makes progress");
        contraction = this.attempt(equations, factor, x, fraction);
      }
      this.history.push(norm(trialResidual));
      if (count > FEWEST_ITERATIONS) factor.surplus++;
      if (fraction === 1 && this.isSettled(equations, tolerance, 1 / (1 - contraction), false))
        return this.finish(x, count);
      x.set(trial);
      residual.set(trialResidual);
      correction.set(next);
      const gap = (tolerance * Math.max(largestMagnitude(x), equations.floor ?? 0)) / largestMagnitude(next);
      const left = Math.min(FACTORIZATION_COST, most - count - 1);
      if (fraction < 1 || contraction > 0.4 || contraction ** left > gap) factor = undefined;
    }
    throw this.failure(equations, `it has not converged after ${most} iteration${most > 1 ? "s" : ""}`);
  }

  dispose(): void {
    this.factors.dispose();
  }

  private evaluate(equations: Equations, x: Float64Array, target: Float64Array): void {
    this.counts.residuals++;
    equations.residual(x, target);
  }

  private correct({ solver }: Factor, residual: Float64Array, correction: Float64Array): void {
    correction.set(residual);
    solver.solve(correction);
  }

  /** New factors, and the correction that they give. */
  private factorize(equations: Equations, x: Float64Array): Factor {
    this.counts.factorizations++;
    const matrix = equations.jacobian(x, this.linearization);
    if (!Number.isFinite(largestMagnitude(matrix.values) + this.history[0]))
      throw this.failure(equations, "the values overflow");
    try {
      const factor = this.factors.renew(equations.key, matrix);
      // An iterative solver may give way to factors in its first solve.
      this.correct(factor, this.arrays.residual, this.arrays.correction);
      this.run.log?.solver(factor.solver.method);
      return factor;
    } catch (error) {
      throw error instanceof SingularMatrixError ? this.failure(equations, "its matrix is singular", error) : error;
    }
  }

  /** Tries a fraction of the correction. Returns the size of the next one over its own. */
  private attempt(equations: Equations, factor: Factor, x: Float64Array, fraction: number): number {
    const { trialResidual, correction, next, trial } = this.arrays;
    for (let i = 0; i < x.length; i++) trial[i] = x[i] - fraction * correction[i];
    try {
      this.evaluate(equations, trial, trialResidual);
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      this.obstacle = error;
      return Number.POSITIVE_INFINITY;
    }
    if (!Number.isFinite(largestMagnitude(trialResidual))) return Number.POSITIVE_INFINITY;
    this.correct(factor, trialResidual, next);
    const size = largestMagnitude(correction);
    if (size === 0) return 0;
    // Scaled, since the squares of a solution that has all but died out would underflow.
    let [after, before] = [0, 0];
    for (let i = 0; i < x.length; i++) {
      after += (next[i] / size) ** 2;
      before += (correction[i] / size) ** 2;
    }
    return Math.sqrt(after / before);
  }

  /** Whether each field's error, `gain` times its next correction, is within the tolerance or is rounding. */
  private isSettled(
    { fieldStarts = [0], floor = 0 }: Equations,
    tolerance: number,
    gain: number,
    isStalled: boolean,
  ): boolean {
    const { correction, next, trial: x } = this.arrays;
    const whole = Math.max(largestMagnitude(x), floor);
    return fieldStarts.every((start, field) => {
      const end = fieldStarts[field + 1];
      const change = largestMagnitude(next.subarray(start, end));
      if (gain * change <= tolerance * Math.max(largestMagnitude(x.subarray(start, end)), floor, 1e-290)) return true;
      // A field that is zero but for rounding stops shrinking far below the others.
      const isNegligible = change <= (isStalled ? NOISE : 1e-3 * tolerance) * whole;
      return isNegligible && change >= 0.5 * largestMagnitude(correction.subarray(start, end));
    });
  }

  private finish(x: Float64Array, count: number): number {
    const { trial, next } = this.arrays;
    for (let i = 0; i < x.length; i++) x[i] = trial[i] - next[i];
    return count;
  }

  private failure({ time }: Equations, reason: string, cause: Error | undefined = this.obstacle): StepError {
    const shown = this.history.map((size) => size.toExponential(2));
    if (shown.length > SHOWN_RESIDUALS) shown.splice(SHOWN_RESIDUALS - 2, shown.length - SHOWN_RESIDUALS, "…");
    const [name, other] = this.linearization === "newton" ? ["Newton", "picard"] : ["Picard", "newton"];
    const lines = [
      `${name}'s iteration fails${time === undefined ? "" : ` at t = ${time}`}: ${reason}`,
      ...(cause instanceof StepError ? [`On the way ${cause.reason}`] : []),
      `Its residuals were ${shown.join(", ")}`,
    ];
    const first = time === undefined ? "a better guess in initial" : "a shorter step (the solution may blow up here)";
    return new StepError(lines.join(". "), {
      hint: `Try ${first}, nonlinear.method: ${other}, or more nonlinear.iterations.`,
      cause,
    });
  }
}
