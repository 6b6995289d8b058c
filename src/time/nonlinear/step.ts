import { TIME } from "../../expression/tree.js";
import type { Combination } from "../../linalg/algebra.js";
import { type Model, stateSize } from "../../model/model.js";
import { StepError } from "../../model/nonlinear.js";
import type { Run } from "../scheme.js";
import { type Equations, Iteration, type Limits } from "./iteration.js";

/** The whole state `known`, with factor · x added to its free part. */
export interface Operand {
  readonly known: Float64Array;
  readonly factor: number;
}

/** weight · N(operands, time), with an operand for each of the `reads` of the model's nonlinear terms. */
export interface Stage {
  readonly weight: number;
  readonly time: number;
  readonly operands: readonly Operand[];
}

/** linear · x + Σ stages = right, over the free unknowns. */
export interface ImplicitStep extends Pick<Equations, "time" | "floor"> {
  /** May be empty. */
  readonly linear: Combination;
  readonly stages: readonly Stage[];
  readonly right: Float64Array;
}

const PRECONDITIONED: Limits = { shortest: 1, iterations: 12 };

/** Solves the implicit steps of a model with nonlinear terms, by the method that the run asks for. */
export class StepSolver {
  readonly iteration: Iteration;
  private readonly operands: Float64Array[];
  private readonly bindings: Record<string, number>;
  /** A linear step first tries the matrix with frozen coefficients, which is often symmetric and so much cheaper. */
  private isPreconditioned: boolean;

  constructor(
    private readonly model: Model,
    run: Pick<Run, "parameters" | "solver" | "nonlinear" | "log" | "tolerance">,
  ) {
    this.iteration = new Iteration(model.algebra, model.size, run, { positions: model.positions, ...run.solver });
    this.operands = model.nonlinear?.reads.map(() => new Float64Array(stateSize(model))) ?? [];
    this.bindings = { ...run.parameters };
    this.isPreconditioned = Boolean(model.nonlinear?.isExpansion);
  }

  /** Overwrites the guess x, which shares no memory with the step's arrays. Raises a `StepError` if it fails. */
  solve(step: ImplicitStep, x: Float64Array): number {
    const equations = this.equations(step);
    if (this.isPreconditioned) {
      const guess = x.slice();
      try {
        const jacobian: Equations["jacobian"] = (at) => equations.jacobian(at, "picard");
        return this.iteration.solve({ ...equations, key: [0, ...equations.key], jacobian }, x, PRECONDITIONED);
      } catch (error) {
        if (!(error instanceof StepError)) throw error;
        this.isPreconditioned = false;
        x.set(guess);
      }
    }
    return this.iteration.solve(equations, x);
  }

  /** The step's residual and Jacobian, for a method that does its own iterating. */
  equations({ linear, stages, right, time, floor }: ImplicitStep): Equations {
    const { algebra, nonlinear } = this.model;
    if (!nonlinear) throw new Error("the model has no nonlinear terms");
    const factorsOf = ({ weight, operands }: Stage): number[] => operands.map(({ factor }) => weight * factor);
    return {
      time,
      floor,
      fieldStarts: nonlinear.fieldStarts,
      key: [...linear.map(({ weight }) => weight), ...stages.flatMap(factorsOf)],
      residual: (x, target) => {
        for (let i = 0; i < x.length; i++) target[i] = -right[i];
        for (const { weight, matrix } of linear) algebra.multiply(matrix, x, target, weight, 1);
        for (const stage of stages)
          if (stage.weight !== 0) nonlinear.add(this.enter(stage, x), this.bindings, target, stage.weight);
      },
      jacobian: (x, linearization) => {
        const slopes = stages.map((stage) => ({
          weight: 1,
          matrix: nonlinear.linearize(this.enter(stage, x), factorsOf(stage), this.bindings, linearization).matrix,
        }));
        return algebra.combine([...slopes, ...linear]);
      },
    };
  }

  dispose(): void {
    this.iteration.dispose();
  }

  /** Sets the time to the stage's, and works out its operands. */
  private enter({ time, operands }: Stage, x: Float64Array): Float64Array[] {
    this.bindings[TIME] = time;
    for (let k = 0; k < operands.length; k++) {
      const { known, factor } = operands[k];
      const values = this.operands[k];
      values.set(known);
      if (factor !== 0) for (let i = 0; i < x.length; i++) values[i] += factor * x[i];
    }
    return this.operands;
  }
}
