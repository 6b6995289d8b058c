import { defineScheme } from "./define.js";
import { LOAD_OPTION } from "./load-moments.js";
import { momentumStepper, straightShape } from "./momentum.js";
import type { Scheme } from "./scheme.js";

/** Dargush (2012): a linear displacement and a linear impulse. Without a load it is the trapezoidal rule. */
export const convolvedAction: Scheme = defineScheme({
  name: "convolved-action",
  options: LOAD_OPTION,
  equationOrder: 2,
  needsConstantMatrices: true,
  accuracy: () => 2,
  stepper: (system) => momentumStepper(system, straightShape(system, 1 / 4)),
});
