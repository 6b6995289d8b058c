import type { SolverOptions } from "../../linalg/algebra.js";
import type { Model } from "../../model/model.js";
import type { MultistepRule, Run, Stencil } from "../../time/scheme.js";
import { addScaled } from "../../time/system.js";
import { combination, isTimeInvariant, termsAt, type WeightedTerm } from "../../time/terms.js";
import { TwoWaySolver, transposed } from "./operator.js";

/** Factorisations are kept from one run to the next until they cover this many unknowns in all. */
const MOST_KEPT_UNKNOWNS = 1e6;
/** A small factorisation takes about as much memory as one of this size. */
const LEAST_CHARGE = 200;

interface Stage {
  readonly terms: readonly WeightedTerm[];
  readonly solver: TwoWaySolver;
}

/** The steps of a one-leg multistep scheme without loads or prescribed values, and their exact transposes. */
export class Steps {
  /** Each is scaled to rate[0] = 1, so that steps whose matrices are multiples of each other share a factorisation. */
  readonly stencils: readonly Stencil[];
  private readonly weighted: (time: number) => WeightedTerm[];
  private readonly keys: readonly string[];
  private readonly kept = new Map<string, Stage>();
  private readonly options: SolverOptions;

  constructor(
    private readonly model: Model,
    { times, parameters, solver }: Run,
    rule: MultistepRule,
  ) {
    this.stencils = Array.from(times.subarray(1), (_, n) => {
      const { at, rate, value } = rule(times, n);
      return { at, rate: rate.map((weight) => weight / rate[0]), value: value.map((weight) => weight / rate[0]) };
    });
    this.weighted = termsAt(model, parameters);
    const isInvariant = isTimeInvariant(model);
    this.keys = this.stencils.map(({ value }, n) => (isInvariant ? value[0].toPrecision(12) : String(n)));
    this.options = { expectedSolves: isInvariant ? 1000 : 20, positions: model.positions, ...solver };
  }

  private withStage<Result>(n: number, work: (stage: Stage) => Result): Result {
    const known = this.kept.get(this.keys[n]);
    if (known) return work(known);
    const { at, value } = this.stencils[n];
    const terms = this.weighted(at);
    const matrix = this.model.algebra.combine(combination(terms, [value[0], 1]));
    const stage = { terms, solver: new TwoWaySolver(matrix, this.options) };
    const isKept = this.kept.size * Math.max(LEAST_CHARGE, this.model.size) < MOST_KEPT_UNKNOWNS;
    if (isKept) this.kept.set(this.keys[n], stage);
    try {
      return work(stage);
    } finally {
      if (!isKept) stage.solver.dispose();
    }
  }

  /** From the free unknowns at the first time to those at the last. */
  forward(initial: Float64Array): Float64Array {
    const { size, algebra } = this.model;
    const levels = [initial.slice(), new Float64Array(size), new Float64Array(size)];
    const known = new Float64Array(size);
    for (const [n, stencil] of this.stencils.entries()) {
      levels.unshift(...levels.splice(-1));
      const next = levels[0].fill(0);
      this.withStage(n, ({ terms, solver }) => {
        for (const [order, weights] of [stencil.value, stencil.rate].entries()) {
          if (weights.every((weight, k) => k === 0 || weight === 0)) continue;
          known.fill(0);
          for (let k = 1; k < weights.length; k++) addScaled(known, weights[k], levels[k]);
          for (const { time, matrix, weight } of terms)
            if (time.order === order) algebra.multiply(matrix, known, next, -weight, 1);
        }
        solver.solve(next);
      });
    }
    return levels[0];
  }

  /** The transpose of `forward`: the same steps from the last to the first, each transposed. */
  backward(final: Float64Array): Float64Array {
    const { size, algebra } = this.model;
    const levels = [final.slice(), new Float64Array(size), new Float64Array(size)];
    const image = new Float64Array(size);
    for (let n = this.stencils.length - 1; n >= 0; n--) {
      const stencil = this.stencils[n];
      this.withStage(n, ({ terms, solver }) => {
        const multiplier = solver.solve(levels[0], true);
        for (const [order, weights] of [stencil.value, stencil.rate].entries()) {
          if (weights.every((weight, k) => k === 0 || weight === 0)) continue;
          image.fill(0);
          for (const { time, matrix, weight } of terms)
            if (time.order === order) algebra.multiply(transposed(matrix), multiplier, image, -weight, 1);
          for (let k = 1; k < weights.length; k++) addScaled(levels[k], weights[k], image);
        }
      });
      levels.push(levels.splice(0, 1)[0].fill(0));
    }
    return levels[0];
  }

  /** Overwrites a vector with the solution for the matrix of step n. */
  solve(n: number, vector: Float64Array): Float64Array {
    return this.withStage(n, ({ solver }) => solver.solve(vector));
  }

  dispose(): void {
    for (const { solver } of this.kept.values()) solver.dispose();
    this.kept.clear();
  }
}
