import { TIME } from "../../expression/tree.js";
import type { Combination } from "../../linalg/algebra.js";
import type { Model } from "../../model/model.js";
import { StepError } from "../../model/nonlinear.js";
import type { TimeOperator } from "../../model/time-operator.js";
import { StepSolver } from "../nonlinear/step.js";
import { SolverCache } from "../solver-cache.js";
import { addScaled, chirp, type System, solverOptions } from "../system.js";
import { isTimeInvariant, termsAt, type WeightedTerm } from "../terms.js";
import type { Operand } from "./operands.js";

const withAllTerms = (model: Model): Model => ({ ...model, terms: [...model.terms, ...(model.memoryTerms ?? [])] });

/** The equations that have no linear term with any of these operators. */
export function rowsLacking({ model, run, size }: System, matches: (time: TimeOperator) => boolean): number[] {
  const [probe, image] = [chirp(size), new Float64Array(size)];
  const terms = termsAt(withAllTerms(model), run.parameters)(run.times[run.times.length >> 1]);
  for (const [k, { time, matrix }] of terms.entries())
    if (matches(time)) model.algebra.multiply(matrix, probe, image, Math.SQRT2 + k, 1);
  return Array.from(image.keys()).filter((i) => image[i] === 0);
}

/** Σ terms + nonlinear terms = load, with an operand in place of each time operator. */
export class StepEquation {
  /** The operands of the nonlinear terms. */
  private readonly reads: readonly Operand[];
  private readonly operands: readonly Operand[];
  private readonly termsAt: (time: number) => WeightedTerm[];
  private readonly solvers: SolverCache;
  private readonly iteration?: StepSolver;
  /** For each of `reads`, a state to work in. */
  private readonly shifted: readonly Float64Array[];
  private readonly guess: Float64Array;

  constructor(
    private readonly system: System,
    operandOf: (time: TimeOperator) => Operand,
    expectedSolves?: number,
  ) {
    const { run } = system;
    const model = withAllTerms(system.model);
    const weighted = termsAt(model, run.parameters);
    const fixed = isTimeInvariant(model) ? weighted(0) : undefined;
    this.termsAt = (time) => fixed ?? weighted(time);
    this.operands = [...model.terms, ...model.unsplitTerms].map(({ time }) => operandOf(time));
    this.reads = model.nonlinear?.reads.map(operandOf) ?? [];
    this.shifted = this.reads.map(() => system.newState());
    this.guess = new Float64Array(model.nonlinear ? model.size : 0);
    this.solvers = new SolverCache(model.algebra, {
      ...solverOptions(model, run),
      ...(expectedSolves && { expectedSolves }),
    });
    this.iteration = model.nonlinear && new StepSolver(model, run);
  }

  /** Turns the load into the increment of the free unknowns, which start from `values`. `expected` is a guess at it. */
  solve(time: number, values: Float64Array, vector: Float64Array, expected?: Float64Array): void {
    const { model, size } = this.system;
    if (size === 0) return;
    const linear: Combination[number][] = [];
    for (const [k, { weight, matrix, coupling }] of this.termsAt(time).entries()) {
      const { known, factor, isExplicit } = this.operands[k];
      model.algebra.multiply(matrix, known.subarray(0, size), vector, -weight, 1);
      if (known.length > size) model.algebra.multiply(coupling, known.subarray(size), vector, -weight, 1);
      if (!isExplicit) linear.push({ weight: weight * factor, matrix });
    }
    // Nonlinear terms in delayed values alone are a load.
    const isKnown = this.reads.every(({ isExplicit }) => isExplicit);
    const bindings = { ...this.system.run.parameters, [TIME]: time };
    const { nonlinear } = model;
    if (nonlinear && isKnown)
      nonlinear.add(
        this.reads.map(({ known }) => known),
        bindings,
        vector,
        -1,
      );
    else if (nonlinear) {
      this.iterate(time, linear, values.subarray(0, size), vector, expected);
      return;
    }
    const solver = this.solvers.solverFor(linear);
    this.system.run.log?.solver(solver.method);
    solver.solve(vector);
  }

  dispose(): void {
    this.solvers.dispose();
    this.iteration?.dispose();
  }

  /** The iteration runs on the new state, to which its tolerance is relative. */
  private iterate(
    time: number,
    linear: Combination,
    start: Float64Array,
    vector: Float64Array,
    expected?: Float64Array,
  ): void {
    const { guess, system } = this;
    for (const { weight, matrix } of linear) system.model.algebra.multiply(matrix, start, vector, weight, 1);
    const operands = this.reads.map(({ known, factor }, k) => {
      this.shifted[k].set(known);
      addScaled(this.shifted[k].subarray(0, system.size), -factor, start);
      return { known: this.shifted[k], factor };
    });
    const solveFrom = (increment?: Float64Array): void => {
      guess.set(start);
      if (increment) addScaled(guess, 1, increment);
      this.iteration?.solve({ time, linear, stages: [{ weight: 1, time, operands }], right: vector }, guess);
    };
    try {
      solveFrom(expected);
    } catch (error) {
      // An extrapolation may leave the range in which the terms have values.
      if (!(expected && error instanceof StepError)) throw error;
      solveFrom();
    }
    for (let i = 0; i < guess.length; i++) vector[i] = guess[i] - start[i];
  }
}
