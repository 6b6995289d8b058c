import { largestMagnitude } from "../../linalg/vector.js";
import type { NonlinearTerms } from "../../model/nonlinear.js";
import { addScaled, type System } from "../system.js";
import { StepSolver } from "./step.js";

/** An error in the acceleration matters no more once it moves the displacement by this much less than the tolerance. */
const SMALL_SHARE = 1e-4;

/** Where an equation of second order holds, with x for the acceleration. */
export interface Station {
  /** The time that the step leads to, and its length. */
  readonly time: number;
  readonly step: number;
  /** The times whose prescribed values make up those of the station, with their weights. */
  readonly nodes: readonly (readonly [time: number, weight: number])[];
  /** The free displacement and velocity for x = 0, and the factors of x in them and in the acceleration. */
  readonly known: readonly [Float64Array, Float64Array];
  readonly factors: readonly number[];
}

/** Finds the acceleration of a model with nonlinear terms. */
export class AccelerationSolver {
  private readonly solver: StepSolver;
  private readonly operands: Float64Array[];
  private readonly prescribed: Float64Array;
  private readonly right: Float64Array;

  constructor(
    private readonly system: System,
    private readonly reads: NonlinearTerms["reads"],
  ) {
    this.solver = new StepSolver(system.model, system.run);
    this.operands = reads.map(() => system.newState());
    this.prescribed = system.newState();
    this.right = new Float64Array(system.size);
  }

  /** Overwrites what the linear terms leave of the load with the acceleration. */
  solve({ time, step, nodes, known, factors }: Station, vector: Float64Array, guess?: Float64Array): void {
    const { system, prescribed, right } = this;
    const operands = this.reads.map(({ order }, k) => {
      const operand = this.operands[k].fill(0);
      if (order < 2) operand.set(known[order]);
      for (const [at, weight] of nodes) {
        system.prescribe(at, order, prescribed);
        addScaled(operand, weight, prescribed);
      }
      return { known: operand, factor: factors[order] };
    });
    right.set(vector);
    const at = nodes.reduce((sum, [node, weight]) => sum + weight * node, 0);
    const floor = (SMALL_SHARE * largestMagnitude(known[0])) / step ** 2;
    const stages = [{ weight: 1, time: at, operands }];
    vector.fill(0);
    if (guess) addScaled(vector, 1, guess);
    this.solver.solve({ time, floor, right, stages, linear: system.parts(factors) }, vector);
  }

  dispose(): void {
    this.solver.dispose();
  }
}
