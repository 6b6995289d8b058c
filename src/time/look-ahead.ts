import type { RoughSolver } from "../linalg/algebra.js";
import { largestMagnitude } from "../linalg/vector.js";
import type { Collocation, Motion } from "./collocation.js";
import { isEven, stepLength } from "./grid.js";
import { addScaled, type System, solverOptions } from "./system.js";
import { isTimeInvariant } from "./terms.js";

/** The error that a step may leave in its acceleration, relative to the largest so far: that of iterative solves. */
const USUAL_TOLERANCE = 1e-10;
const MOST_PASSES = 6;

/**
 * Solves the steps of a collocation scheme with one pass each over a factor in single precision. The pass has two
 * right-hand sides: it corrects the guess for this step, and makes the guess for the next. So every step is refined
 * once, and the refinement reads no memory of its own.
 */
export class LookAhead {
  /** The acceleration at the coming collocation point, and then the largest entry that any has had. */
  readonly memory: readonly [guess: Float64Array, largest: Float64Array];
  /** By the order of the derivative: the motion at this step's collocation point, and then at the next one's. */
  private readonly operands: Float64Array[];
  private readonly residuals: Float64Array;

  private constructor(
    private readonly system: System,
    private readonly rule: Collocation,
    private readonly solver: RoughSolver,
  ) {
    this.memory = [new Float64Array(system.size), new Float64Array(1)];
    this.operands = [0, 1, 2].map(() => new Float64Array(2 * system.size));
    this.residuals = new Float64Array(2 * system.size);
  }

  /** Nothing where the steps' matrices differ, or where it would not pay. */
  static of(system: System, rule: Collocation): LookAhead | undefined {
    const { model, run } = system;
    const { times } = run;
    if (run.tolerance || times.length < 2 || !isEven(times) || !isTimeInvariant(model) || model.nonlinear) return;
    if (rule.reach > 1 || !model.algebra.factorizeRoughly) return;
    const h = stepLength(times, 0);
    const parts = system.parts(rule.gains.map((gain, order) => (gain / rule.gains[2]) * h ** (2 - order)));
    const solver = model.algebra.factorizeRoughly(parts, solverOptions(model, run));
    if (solver) run.log?.solver(solver.method);
    return solver && new LookAhead(system, rule, solver);
  }

  /** Where the guess leads in this step, and in the next if that has the same acceleration. */
  private extrapolate({ values: u, velocity: v, acceleration: a }: Motion, h: number): void {
    const { beta, gamma, reach, curvature, gains } = this.rule;
    const [byPosition, byRate, byAcceleration] = gains;
    const [positions, rates, accelerations] = this.operands;
    const [guess] = this.memory;
    for (let i = 0, next = guess.length; i < guess.length; i++, next++) {
      const change = (guess[i] - a[i]) / byAcceleration;
      positions[i] = u[i] + h * (reach * v[i] + h * (curvature * a[i] + byPosition * change));
      rates[i] = v[i] + h * (reach * a[i] + byRate * change);
      const nextU = u[i] + h * (v[i] + h * (a[i] / 2 + beta * change));
      const nextV = v[i] + h * (a[i] + gamma * change);
      const nextA = a[i] + change;
      const nextChange = (guess[i] - nextA) / byAcceleration;
      positions[next] = nextU + h * (reach * nextV + h * (curvature * nextA + byPosition * nextChange));
      rates[next] = nextV + h * (reach * nextA + byRate * nextChange);
      accelerations[i] = accelerations[next] = guess[i];
    }
  }

  /** Writes the acceleration at the time `at` of the step. False if the refinement does not converge. */
  solve(motion: Motion, at: number, h: number, solved: Float64Array): boolean {
    const { system, residuals, solver } = this;
    const [guess, largest] = this.memory;
    const [correction, advance] = [residuals.subarray(0, system.size), residuals.subarray(system.size)];
    const { times, solver: options } = system.run;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      this.extrapolate(motion, h);
      residuals.fill(0);
      system.addForce(at, correction);
      system.addForce(Math.min(at + h, times[times.length - 1]), advance);
      for (const [order, operand] of this.operands.entries()) {
        for (const { weight, matrix } of system.parts([0, 1, 2].map((other) => Number(other === order))))
          if (weight !== 0) system.model.algebra.multiply(matrix, operand, residuals, -weight, 1);
      }
      solver.solvePair(residuals);
      solved.set(guess);
      addScaled(solved, 1, correction);
      const size = Math.max(largest[0], largestMagnitude(solved));
      if (solver.error * largestMagnitude(correction) <= (options?.tolerance ?? USUAL_TOLERANCE) * size) {
        addScaled(guess, 1, advance);
        largest[0] = size;
        return true;
      }
      guess.set(solved);
    }
    return false;
  }

  dispose(): void {
    this.solver.dispose();
  }
}
