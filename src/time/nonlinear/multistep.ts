import type { Combination } from "../../linalg/algebra.js";
import type { Model } from "../../model/model.js";
import { stateSize } from "../../model/model.js";
import { type NonlinearTerms, StepError } from "../../model/nonlinear.js";
import type { Run, Stencil } from "../scheme.js";
import { StepSolver } from "./step.js";

/** The steps of a one-leg scheme, whose nonlinear terms are taken once, at the stencil's own value and rate. */
export class OneLegSolver {
  private readonly solver: StepSolver;
  private readonly known: Float64Array[];

  constructor(
    private readonly model: Model & { readonly nonlinear: NonlinearTerms },
    run: Run,
  ) {
    this.solver = new StepSolver(model, run);
    this.known = model.nonlinear.reads.map(() => new Float64Array(stateSize(model)));
  }

  /** Computes the free unknowns of levels[0]. `guess` holds the weights of the earlier levels in a first try. */
  step(
    stencil: Stencil,
    levels: readonly Float64Array[],
    linear: Combination,
    right: Float64Array,
    time: number,
    guess?: readonly number[],
  ): void {
    const { size, nonlinear } = this.model;
    const x = levels[0].subarray(0, size).fill(0);
    const operands = nonlinear.reads.map(({ order }, k) => {
      const weights = order === 0 ? stencil.value : stencil.rate;
      return { known: mix(this.known[k], weights, levels), factor: weights[0] };
    });
    const step = { time, linear, right, stages: [{ weight: 1, time: stencil.at, operands }] };
    try {
      if (guess) return void this.solver.solve(step, mix(x, guess, levels.slice(1)));
    } catch (error) {
      // An extrapolation may leave the range in which the terms have values.
      if (!(error instanceof StepError)) throw error;
    }
    this.solver.solve(step, mix(x, [1], levels.slice(1)));
  }

  dispose(): void {
    this.solver.dispose();
  }
}

function mix(target: Float64Array, weights: readonly number[], levels: readonly Float64Array[]): Float64Array {
  target.fill(0);
  for (const [k, weight] of weights.entries()) {
    const level = levels[k];
    if (weight !== 0) for (let i = 0; i < target.length; i++) target[i] += weight * level[i];
  }
  return target;
}
