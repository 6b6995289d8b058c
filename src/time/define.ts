import { type Model, type Trait, timeOrder, traitObjection } from "../model/model.js";
import { InputError } from "../support/errors.js";
import { keepPart } from "../support/keeper.js";
import type { OptionSpecs, OptionValues } from "../support/options.js";
import { denseOutput } from "./dense-output.js";
import type { Run, Scheme, State } from "./scheme.js";
import { checkStability, warnOfSwings } from "./stability.js";
import { controlledStates } from "./step-control.js";
import { type Stepper, statesAt } from "./stepper.js";
import { System } from "./system.js";
import { isTimeInvariant } from "./terms.js";

/** What sets one scheme apart. Stability checks, step control and dense output are common to all. */
export interface Definition {
  readonly name: string;
  readonly options: OptionSpecs;
  readonly equationOrder: 1 | 2;
  /** What it takes beside linear terms with plain derivatives. */
  readonly takes?: readonly Trait[];
  /** True for a scheme whose formulas integrate constant matrices over a step. */
  readonly needsConstantMatrices?: boolean;
  /** True for a scheme whose free unknowns trail moving prescribed values by O(h²), which a reaction magnifies. */
  readonly trailsBoundary?: boolean;
  /** The order of convergence. */
  accuracy(options: OptionValues): number;
  /** The largest stable step times the model's highest frequency, or for first-order models its fastest decay rate. */
  limit?(options: OptionValues): number;
  /** The ratio of lengths up to which alternating steps have been found stable, for a scheme that has one. */
  readonly largestSwing?: number;
  /** True if a step cannot be taken back and tried again. */
  needsGivenSteps?(options: OptionValues): boolean;
  /** A scheme has a stepper, a march, or both. Step control needs the stepper. */
  stepper?(system: System): Stepper;
  /** Goes through given times, and is preferred for them. */
  march?(model: Model, run: Run): Generator<State, void>;
}

function* states(definition: Definition, model: Model, run: Run): Generator<State, void> {
  const { name, march } = definition;
  if (run.tolerance && (!definition.stepper || definition.needsGivenSteps?.(run.options))) {
    throw new InputError(`the scheme ${name} cannot pick its own steps`, {
      hint: `Give a step in place of the tolerance, or take ${definition.equationOrder === 1 ? "bdf2" : "generalized-alpha"}.`,
    });
  }
  warnOfSwings(run, name, definition.largestSwing);
  const system = new System(model, run);
  const accuracy = definition.accuracy(run.options);
  let stepper: Stepper | undefined;
  try {
    const longest = checkStability(system, name, definition.limit?.(run.options));
    let steps: Generator<State, void>;
    if (march && !run.tolerance) steps = march(model, run);
    else {
      stepper = definition.stepper?.(system);
      if (!stepper) throw new Error(`the scheme ${name} has neither a stepper nor a march`);
      // A step may begin with the matrices that the last one left.
      const saved = keepPart(run.keeper, "matrices", () => ({ arrays: [[system.time]] }));
      if (saved) system.moveTo(saved.arrays[0][0]);
      steps = run.tolerance
        ? controlledStates(system, stepper, { tolerance: run.tolerance, accuracy, longest })
        : statesAt(stepper, run.times, run.keeper);
    }
    yield* run.points ? denseOutput(system, steps, run.points, accuracy) : steps;
  } finally {
    stepper?.dispose?.();
    system.dispose();
  }
}

export function defineScheme(definition: Definition): Scheme {
  const { name, options, equationOrder, needsConstantMatrices, stepper } = definition;
  return {
    name,
    options,
    equationOrder,
    trailsBoundary: definition.trailsBoundary,
    stepper,
    objection(model) {
      if (timeOrder(model) !== equationOrder) {
        return `it is for equations of ${equationOrder === 1 ? "first" : "second"} order in time`;
      }
      return needsConstantMatrices && !isTimeInvariant(model)
        ? "it needs coefficients that do not vary in time"
        : traitObjection(model, definition.takes);
    },
    states: (model, run) => states(definition, model, run),
  };
}
