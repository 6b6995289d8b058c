import { StepError } from "../../model/nonlinear.js";
import { InputError, RunError, SingularMatrixError } from "../../support/errors.js";
import { defineScheme } from "../define.js";
import type { Scheme } from "../scheme.js";
import { type Stepper, statesAt } from "../stepper.js";
import { chirp, System } from "../system.js";
import { isTimeInvariant } from "../terms.js";
import { Block, type Levels } from "./block.js";
import { checkStep, explainingSingular, IMPLICIT_HINT, type Parts, partsOf } from "./parts.js";

class HeunStepper implements Stepper {
  readonly state: Stepper["state"];
  readonly memory: readonly Float64Array[];
  readonly parts: Parts;
  readonly levels: Levels;
  private readonly differential?: Block;
  private readonly algebraic?: Block;
  private readonly start: Float64Array;
  private readonly isSwept: boolean;
  /** Rates with a share of every mode, where an equation might gain a time derivative that it lacks at the start. */
  private readonly probe?: Float64Array;

  constructor(private readonly system: System) {
    const { model, run } = system;
    const values = system.initial(0);
    this.levels = [values, system.newState()];
    this.state = { values };
    this.memory = this.levels;
    this.start = system.newState();
    this.isSwept = run.options.algebraic === "swept";
    this.parts = partsOf(system);
    const { differential, algebraic } = this.parts;
    if (differential.rows.length > 0) this.differential = new Block(system, differential, 1);
    if (algebraic.rows.length === 0) return;
    const block = new Block(system, algebraic, 0);
    this.algebraic = block;
    if (!isTimeInvariant(model) || model.nonlinear?.reads.some(({ order }) => order > 0))
      this.probe = chirp(values.length);
    try {
      explainingSingular(0, () => block.converge(0, this.levels));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  advance(from: number, to: number, h: number): void {
    const { system, start } = this;
    const [values, rates] = this.levels;
    const { columns } = this.parts.differential;
    // The mean rate of the prescribed values carries a jump in them over to the free ones, as their derivative would not.
    system.prescribe(to, 0, start);
    for (let i = system.size; i < values.length; i++) rates[i] = (start[i] - values[i]) / h;
    start.set(values);
    this.findRates(from);
    for (let k = 0; k < columns.length; k++) values[columns[k]] += h * rates[columns[k]];
    system.prescribe(to, 0, values);
    this.settleAhead(to, h);
    this.findRates(to);
    for (let k = 0; k < columns.length; k++) {
      const i = columns[k];
      values[i] = (start[i] + values[i] + h * rates[i]) / 2;
    }
    this.settle(to);
    const held = this.parts.algebraic.columns;
    for (let k = 0; k < held.length; k++) rates[held[k]] = (values[held[k]] - start[held[k]]) / h;
    this.requireAlgebraic(to);
  }

  dispose(): void {
    this.differential?.dispose();
    this.algebraic?.dispose();
  }

  private findRates(time: number): void {
    explainingSingular(1, () => this.differential?.converge(time, this.levels));
  }

  /** An iteration starts from the algebraic unknowns carried on at their last rate. */
  private settleAhead(time: number, h: number): void {
    const [values, rates] = this.levels;
    const { columns } = this.parts.algebraic;
    if (!this.isSwept && this.algebraic?.isLinear === false) {
      for (const i of columns) values[i] += h * rates[i];
      try {
        this.settle(time);
        return;
      } catch (error) {
        // An extrapolation may leave the range in which the terms have values.
        if (!(error instanceof StepError)) throw error;
        for (const i of columns) values[i] = this.start[i];
      }
    }
    this.settle(time);
  }

  private settle(time: number): void {
    if (this.isSwept) this.sweep(time);
    else explainingSingular(0, () => this.algebraic?.converge(time, this.levels));
  }

  private sweep(time: number): void {
    try {
      this.algebraic?.sweep(time, this.levels);
    } catch (cause) {
      if (!(cause instanceof SingularMatrixError)) throw cause;
      throw new InputError("the linear terms of the algebraic equations are singular, so they cannot be swept", {
        hint: "Take algebraic: converged.",
        cause,
      });
    }
  }

  private requireAlgebraic(time: number): void {
    const { algebraic, probe } = this;
    if (!algebraic || !probe) return;
    const [values, rates] = this.levels;
    const [own, other] = [rates, probe].map((rate) =>
      algebraic.residual(time, [values, rate], new Float64Array(algebraic.part.rows.length), true),
    );
    if (own.every((entry, k) => entry === other[k])) return;
    throw new RunError(`an equation whose time derivative vanishes at the start has one at t = ${time}`, {
      hint: IMPLICIT_HINT,
    });
  }
}

/** The explicit trapezoidal rule, with the equations that have no time derivative solved at each stage. */
export const heun: Scheme = defineScheme({
  name: "heun",
  options: {
    algebraic: {
      kind: "choice",
      choices: ["converged", "swept"],
      description:
        "Equations without a time derivative are solved at each stage, or swept once with their linear terms.",
    },
  },
  equationOrder: 1,
  takes: ["nonlinear"],
  accuracy: ({ algebraic }) => (algebraic === "swept" ? 1 : 2),
  needsGivenSteps: ({ algebraic }) => algebraic === "swept",
  stepper: (system) => new HeunStepper(system),
  // The limit is that of the state whose algebraic unknowns have been solved for, which only the stepper knows.
  *march(model, run) {
    const system = new System(model, run);
    const stepper = new HeunStepper(system);
    try {
      checkStep(system, stepper.parts, stepper.levels);
      yield* statesAt(stepper, run.times, run.keeper);
    } finally {
      stepper.dispose();
      system.dispose();
    }
  },
});
