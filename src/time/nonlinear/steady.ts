import type { Combination } from "../../linalg/algebra.js";
import { largestMagnitude } from "../../linalg/vector.js";
import type { Model } from "../../model/model.js";
import { type NonlinearTerms, StepError } from "../../model/nonlinear.js";
import { identityLike } from "../blocks.js";
import type { Run } from "../scheme.js";
import { combination, type WeightedTerm } from "../terms.js";
import type { Equations, Limits } from "./iteration.js";
import { StepSolver } from "./step.js";

/** A guess that needs more damping than this is better left to continuation. */
const DIRECT: Limits = { shortest: 1 / 16, iterations: 25 };
/** A point on the way serves only as the next guess. */
const ON_THE_WAY: Limits = { shortest: 1 / 8, iterations: 15, tolerance: 1e-3 };
const [SMALLEST_WEIGHT, SMALLEST_RATIO, LARGEST_RATIO] = [1e-12, 1.05, 10];
const MOST_STAGES = 100;

/** The equations with a weight on the nonlinear terms, and with perhaps a term `shift · (x − anchor)` added. */
type Family = (weight: number, pull?: { shift: Combination; anchor: Float64Array }) => Equations;

/** Solves a steady problem from a guess: directly if it can, else by continuation, else by pseudo-time. */
export class SteadySolver {
  private readonly solver: StepSolver;

  constructor(
    private readonly model: Model,
    private readonly nonlinear: NonlinearTerms,
    private readonly run: Run,
  ) {
    this.solver = new StepSolver(model, run);
  }

  /** Overwrites the guess in the free part of a state. `right` is the load less the prescribed values' linear terms. */
  solve(terms: readonly WeightedTerm[], right: Float64Array, time: number, state: Float64Array): void {
    const { algebra, size } = this.model;
    const x = state.subarray(0, size);
    const operands = this.nonlinear.reads.map(({ order }) => ({
      known: state.slice().fill(0, 0, order === 0 ? size : undefined),
      factor: order === 0 ? 1 : 0,
    }));
    const family: Family = (weight, pull) => {
      const load = right.slice();
      for (const part of pull?.shift ?? []) algebra.multiply(part.matrix, pull?.anchor ?? x, load, part.weight, 1);
      return this.solver.equations({
        time: this.run.times.length > 1 ? time : undefined,
        linear: [...combination(terms, [1]), ...(pull?.shift ?? [])],
        stages: [{ weight, time, operands }],
        right: load,
      });
    };
    const guess = x.slice();
    // Nothing helps a guess at which the terms have no value.
    family(1).residual(guess, new Float64Array(size));
    const ways = [
      () => this.succeeds(family(1), x, DIRECT),
      () => this.continuation(family, x),
      () => this.pseudoTime(family, terms, x, largestMagnitude(state)),
    ];
    for (const way of ways) {
      if (way()) return;
      x.set(guess);
    }
    try {
      this.solver.iteration.solve(family(1), x);
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      const advice =
        'Continuation and pseudo-time failed too, so there may be no steady state, or no unique one: add "time" to see.';
      throw error.amend({ hint: `${advice} ${error.hint}` });
    }
  }

  dispose(): void {
    this.solver.dispose();
  }

  /** Leaves x as it was if the iteration fails. */
  private succeeds(equations: Equations, x: Float64Array, limits: Limits): boolean {
    const guess = x.slice();
    try {
      this.solver.iteration.solve(equations, x, limits);
      return true;
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      x.set(guess);
      return false;
    }
  }

  /** Raises the weight of the nonlinear terms to 1. For a flow, that is to raise the Reynolds or Rayleigh number. */
  private continuation(family: Family, x: Float64Array): boolean {
    const { fieldStarts = [0] } = this.nonlinear;
    const fields = fieldStarts.map((start, field) => x.subarray(start, fieldStarts[field + 1]));
    if (!this.succeeds(family(0), x, ON_THE_WAY)) return false;
    let [weight, ratio] = [1 / LARGEST_RATIO, LARGEST_RATIO];
    while (!this.succeeds(family(weight), x, ON_THE_WAY)) {
      weight /= LARGEST_RATIO;
      if (weight < SMALLEST_WEIGHT) return false;
    }
    // Each field is expected to go on growing by the same power of the weight.
    let powers = fields.map(() => 0);
    for (let stage = 0; stage < MOST_STAGES && ratio > SMALLEST_RATIO; stage++) {
      const next = weight * ratio > 0.99 ? 1 : weight * ratio;
      const [reached, sizes] = [x.slice(), fields.map((field) => largestMagnitude(field))];
      for (const [k, field] of fields.entries()) {
        const growth = (next / weight) ** powers[k];
        for (let i = 0; i < field.length; i++) field[i] *= growth;
      }
      if (!this.succeeds(family(next), x, ON_THE_WAY)) {
        x.set(reached);
        ratio = Math.sqrt(next / weight);
        continue;
      }
      if (next === 1) return this.succeeds(family(1), x, {});
      const powerOf = (field: Float64Array, k: number): number =>
        Math.max(-1, Math.min(1, Math.log(largestMagnitude(field) / sizes[k]) / Math.log(next / weight) || 0));
      [powers, weight, ratio] = [fields.map(powerOf), next, Math.min(LARGEST_RATIO, ratio ** 1.5)];
    }
    return false;
  }

  /** Backward Euler with ever longer steps, with the equation's own first time derivatives if it has any. */
  private pseudoTime(family: Family, terms: readonly WeightedTerm[], x: Float64Array, scale: number): boolean {
    const rates = terms.filter(({ time }) => time.order === 1);
    const mass = rates.length > 0 ? rates : [{ weight: 1, matrix: identityLike(family(1).jacobian(x, "newton")) }];
    const residual = new Float64Array(x.length);
    family(1).residual(x, residual);
    const inertia = Math.max(...mass.map(({ weight, matrix }) => Math.abs(weight) * largestMagnitude(matrix.values)));
    let step = (inertia * (scale || 1)) / largestMagnitude(residual);
    for (let stage = 0; stage < MOST_STAGES; stage++) {
      const anchor = x.slice();
      const shift = mass.map(({ weight, matrix }) => ({ weight: weight / step, matrix }));
      const hasMoved = this.succeeds(family(1, { shift, anchor }), x, ON_THE_WAY);
      step *= hasMoved ? 2 : 1 / 4;
      const isCalm = hasMoved && largestMagnitude(anchor.map((value, i) => value - x[i])) <= 0.01 * largestMagnitude(x);
      if (isCalm && this.succeeds(family(1), x, DIRECT)) return true;
    }
    return false;
  }
}
