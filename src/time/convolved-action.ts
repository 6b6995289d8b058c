import { traitsOf } from "../model/model.js";
import { defineScheme } from "./define.js";
import { LOAD_OPTION } from "./load-moments.js";
import { actionRule } from "./memory/action-rule.js";
import { SUM_OPTION } from "./memory/options.js";
import { ruleStepper } from "./memory/stepper.js";
import { momentumStepper, straightShape } from "./momentum.js";
import type { Scheme } from "./scheme.js";

/** Dargush (2012): a linear displacement and a linear impulse. Without a load it is the trapezoidal rule. */
export const convolvedAction: Scheme = defineScheme({
  name: "convolved-action",
  options: {
    ...LOAD_OPTION,
    history: {
      kind: "choice",
      choices: ["averaged", "frozen"],
      description: "Whether a fractional damper's past is its mean over a step, or as printed its value at the start.",
    },
    ...SUM_OPTION,
  },
  takes: ["maxwell", "delay", "nonlinear"],
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: () => 2,
  stepper: (system) =>
    traitsOf(system.model).length > 0
      ? ruleStepper(system, actionRule)
      : momentumStepper(system, straightShape(system, 1 / 4)),
});
